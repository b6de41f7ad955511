"""What the user sees and does, with the firmware under CPython."""

import struct

import pytest

from firmware import card, selftest, storage, wiring
from ground.sim.board import Board
from ground.sim.board.folder import FolderCard
from spikesort.io.recordings.card.blocks import scan
from tests.fixtures.board.trials import pattern


@pytest.fixture
def boot(tmp_path):
    def boot(settings="", signal=pattern, **options):
        (tmp_path / "settings.txt").write_text(settings)
        return Board(FolderCard(tmp_path), signal, **options)

    return boot


def causes(path):
    log = scan(path).log
    return [cause for event in (card.STARTED, card.STOPPED) for cause, _ in log.events(event)]


def lights(board):
    """Green, red and yellow over a second."""
    seen = []
    for _ in range(10):
        board.advance(0.1)
        seen.append([board.pins[pin] for pin in (wiring.GREEN_LED, wiring.RED_LED, wiring.YELLOW_LED)])
    return ["on" if all(led) else "blinks" if any(led) else "off" for led in zip(*seen, strict=True)]


def test_a_press_starts_and_only_a_long_press_stops(boot, tmp_path):
    board = boot()
    board.press(0.02)
    assert not board.app.recorder.recording
    board.press(3)
    board.press(1)
    assert board.app.recorder.recording
    board.press(3)
    assert causes(tmp_path / "REC00001.BEE") == [card.BY_BUTTON, card.BY_BUTTON]
    assert not board.app.recorder.recording


def test_arming_starts_and_disarming_stops(boot, tmp_path):
    board = boot()
    for armed in (False, True, True, False):
        board.app.set_armed(armed)
        board.advance(0.2)
        assert board.app.recorder.recording == armed
    assert causes(tmp_path / "REC00001.BEE") == [card.BY_ARMING, card.BY_ARMING]


def test_disarming_leaves_a_recording_that_the_user_began(boot):
    app = boot().app
    app.start()
    app.set_armed(True)
    app.set_armed(False)
    assert app.recorder.recording


@pytest.mark.parametrize(("start", "recording"), [("manual", False), ("power", True)])
def test_the_start_setting_is_followed(boot, start, recording):
    app = boot(f"start = {start}").app
    assert app.recorder.recording == recording
    app.set_armed(True)
    assert app.recorder.recording == recording


def test_a_new_file_follows_the_highest_number_and_changes_no_other(boot, tmp_path):
    old = {"rec00007.bee": b"one", "REC00002.BEE": b"", "RECORDED.BEE": b"three"}
    for name, content in old.items():
        (tmp_path / name).write_bytes(content)
    assert boot().app.start()
    assert (tmp_path / "REC00008.BEE").exists()
    assert {name: (tmp_path / name).read_bytes() for name in old} == old


def test_a_card_with_no_number_left_is_full(boot, tmp_path):
    (tmp_path / "REC99999.BEE").touch()
    app = boot().app
    assert (app.start(), app.storage.state) == (False, storage.FULL)


def test_a_file_at_its_limit_is_followed_by_the_next(boot, tmp_path):
    board = boot()
    board.app.start()
    board.app.storage.limit = 70
    board.advance(2)
    board.app.stop()
    assert causes(tmp_path / "REC00001.BEE") == [card.BY_COMMAND, card.BY_LIMIT]
    assert causes(tmp_path / "REC00002.BEE") == [card.BY_LIMIT, card.BY_COMMAND]


def test_markers_and_pulses_carry_their_time(boot, tmp_path):
    board = boot(crystal_ppm=50)
    assert not board.app.marker(b"too early")
    board.app.start()
    zero_s = board.sample_time_s(0)
    board.pulse_at(zero_s + 1)
    board.advance(zero_s + 0.5 - board.time_s)
    assert board.app.marker(b"feeder")
    board.advance(1)
    board.app.stop()
    log = scan(tmp_path / "REC00001.BEE").log
    assert list(log.records(card.MARKER)) == [(pytest.approx(20_000, abs=50), b"feeder")]
    [(_, capture)] = log.records(card.PPS)
    assert struct.unpack("<I", capture)[0] == pytest.approx(84_004_200, abs=2)


def test_frames_overtaken_while_they_are_copied_are_not_taken(boot, monkeypatch):
    board = boot()
    board.wait(0.285)
    monkeypatch.setattr("firmware.sampler.copy", lambda *_: board.wait(0.01))
    assert not board.app.sampler.read(board.app.recorder.block, 100)


def test_the_leds_show_the_state(boot):
    board = boot()
    assert lights(board) == ["blinks", "off", "off"]
    board.app.start()
    board.gps.put(b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n")
    assert lights(board) == ["on", "off", "blinks"]
    board.pulse_at(board.time_s + 0.01)
    board.chip.lose_word()
    assert lights(board) == ["on", "blinks", "on"]
    board.card = None
    assert lights(board)[:2] == ["off", "on"]


def test_bad_settings_are_shown_and_stored_and_the_good_ones_hold(boot, tmp_path):
    board = boot("rate_hz = 30000\nconverter = ad7686")
    assert lights(board)[1] == "blinks"
    assert board.app.self_test() & selftest.SETTINGS
    board.app.start()
    board.advance(0.2)
    contents = scan(tmp_path / "REC00001.BEE")
    assert (contents.log.events(card.BAD_SETTINGS), contents.header["ticks"]) == ([(2, 0)], 2800)


def test_the_watchdog_restarts_a_board_whose_sampling_has_died(boot, tmp_path):
    board = boot()
    board.app.set_armed(True)
    board.advance(1)
    board.chip[0x40000400] = 0  # TIM3_CR1
    board.advance(6)
    board.app.set_armed(False)
    assert causes(tmp_path / "REC00002.BEE") == [card.BY_WATCHDOG, card.BY_ARMING]
    assert lights(board)[1] == "blinks"


def test_no_object_gains_an_attribute_late_when_its_table_would_move_into_the_free_heap(boot, monkeypatch):
    def names(app):
        link = app._link
        parts = app, app.sampler, app.storage, app.recorder, link, link.stream, link._usb, link._radio
        return [set(vars(part)) for part in (*parts, app.settings)]

    with monkeypatch.context() as patch:
        patch.setattr("firmware.app.App._begin", lambda app: None)
        early = names(boot().app)
    board = boot("minutes = 1")
    board.app.start()
    board.advance(1)
    board.app.stop()
    assert names(board.app) == early


def test_the_register_of_micropythons_clock_is_not_ours_to_write(boot):
    with pytest.raises(ValueError, match="BKP19R"):
        boot().chip[0x4000289C] = 0


def test_a_full_wire_from_the_autopilot_survives_a_stall_as_long_as_the_ring(boot):
    board = boot()
    board.app.start()
    board.autopilot.put(bytes(2 * 11_520))
    board.advance(0.5)
    stalled = board.card.writes + 1
    board.card.busy_s = lambda write: 0.28 if write == stalled else 0.002
    board.advance(1.5)
    assert (board.autopilot.dropped, board.autopilot.any()) == (0, pytest.approx(0, abs=200))


def test_a_card_with_other_baud_rates_opens_the_uarts_anew_and_no_other_does(boot, tmp_path):
    board = boot()
    for settings, kept in (("minutes = 2", 1), ("gps_baud = 38400", 0)):
        (tmp_path / "settings.txt").write_text(settings)
        board.autopilot.put(b"x")
        board.wait(0.01)
        board.app._configure()
        assert board.autopilot.any() == kept


def test_a_crash_stops_the_dma_and_the_recording_goes_on_after_the_reset(boot):
    board = boot()
    board.app.start()
    board.app.recorder.tap = lambda *_: 1 // 0
    with pytest.raises(ZeroDivisionError):
        board.app.run()
    assert board.chip.period == 0
    assert (board.pins[wiring.GREEN_LED], board.pins[wiring.RED_LED]) == (False, True)
    board.app.running = False
    board.advance(6)
    assert (board.app.recorder.recording, board.app.storage.number) == (True, 2)


def test_a_stopped_recording_is_not_resumed_by_the_watchdog(boot):
    board = boot()
    before = board.app
    before.start()
    before.quit()
    board.advance(6)
    assert board.app is not before
    assert not board.app.recorder.recording


INDOORS = selftest.GPS | selftest.PPS


def test_the_self_test_passes_a_sound_board_and_leaves_no_file(boot, tmp_path):
    assert boot().app.self_test() == INDOORS
    assert [path.name for path in tmp_path.iterdir()] == ["settings.txt"]


def test_the_self_test_names_a_dead_channel(boot):
    board = boot(signal=lambda index, count: b"".join(struct.pack("<hh", at, 7) for at in range(count)))
    assert board.app.self_test() == INDOORS | selftest.CHANNEL_1


def test_the_self_test_notices_the_wrong_converter(boot):
    assert boot(converter="ltc1864").app.self_test() == INDOORS | selftest.CHANNEL_0 | selftest.CHANNEL_1


@pytest.mark.parametrize(
    ("fault", "value", "bit"), [("busy_s", 0.05, selftest.SLOW_CARD), ("fails", True, selftest.CARD)]
)
def test_the_self_test_names_a_bad_card(boot, fault, value, bit):
    board = boot()
    setattr(board.card, fault, lambda write: value)
    assert board.app.self_test() == INDOORS | bit
