"""The firmware under MicroPython, with its own FAT driver on the modelled card."""

import pytest

from firmware import card, storage
from spikesort.io.recordings.card.blocks import scan
from tests.fixtures.board import cpu, recording, rig

pytestmark = pytest.mark.skipif(
    not rig.MICROPYTHON.exists(), reason="there is no MicroPython for this system"
)

RATE_HZ = 40_000
RING_S = 45 * 1024 / 4 / RATE_HZ


def play(folder, *script, **options):
    return rig.on_micropython(rig.job(folder, [*script, ("export",)], **options))[:-1]


def file(folder, number=1, on_card=0):
    return folder / str(on_card) / f"REC{number:05}.BEE"


def test_stalls_of_250_ms_lose_nothing_in_the_busiest_flight(tmp_path):
    result = recording.soak(tmp_path, 10)
    assert result["exact"] == result["sampled"] >= 10 * RATE_HZ
    assert result["peak_backlog"] >= 0.25 * RATE_HZ
    assert result["dropped_bytes"] == 0
    assert result["pulses"] == 10
    assert result["sentences"] >= 60
    assert result["autopilot_frames"] >= 1950


def test_a_stall_longer_than_the_ring_leaves_the_gap_that_the_board_tells_of(tmp_path):
    stalls_s = [0.35, 0.7, 2.0]
    gaps = recording.long_stalls(tmp_path, stalls_s)
    assert gaps["found"] == gaps["told"]
    assert gaps["unaccounted"] == 0
    lost_s = [(stop - start) / RATE_HZ for start, stop in gaps["found"]]
    assert lost_s == pytest.approx([stall_s - RING_S for stall_s in stalls_s], abs=0.04)


@pytest.mark.parametrize("rate_hz", [20_000, 40_000])
def test_a_power_cut_costs_under_a_second_and_no_earlier_file(tmp_path, rate_hz):
    cuts = recording.power_cuts(tmp_path, range(rate_hz, rate_hz + 5), rate_hz)
    assert any(cut["began"] for cut in cuts)
    assert all(cut["lost_s"] < 1 and cut["log_lost_s"] < 1 and cut["whole"] for cut in cuts)


@pytest.mark.parametrize("converter", ["ad7685", "ltc1864"])
@pytest.mark.parametrize(("rate_hz", "ticks"), [(20_000, 4200), (36_000, 2333), (40_000, 2100)])
def test_each_converter_is_read_at_each_rate(tmp_path, converter, rate_hz, ticks):
    settings = f"rate_hz = {rate_hz}\nconverter = {converter}\nminutes = 1"
    *_, sampled = play(tmp_path, ("start",), ("run", 1), ("stop",), settings=settings, converter=converter)
    assert rig.read_exactly(file(tmp_path)).samples == sampled >= rate_hz
    assert scan(file(tmp_path)).header["ticks"] == ticks


@pytest.mark.parametrize("words", [1, 2, 3])
def test_lost_words_become_one_short_gap_and_never_swap_the_channels(tmp_path, words):
    *_, sampled = play(tmp_path, ("start",), ("run", 0.5), *[("lose_word",)] * words, ("run", 1), ("stop",))
    read = rig.read_exactly(file(tmp_path))
    [(start, stop)] = read.gaps
    assert start <= 0.5 * RATE_HZ + 100 < stop + 100 < start + 0.05 * RATE_HZ
    assert scan(file(tmp_path)).log.events(card.SLIPPED) == [(start, stop - start)]
    assert read.length == sampled


@pytest.mark.parametrize("writes", [1, 2, 4])
def test_a_few_failed_writes_are_reported_and_lose_nothing(tmp_path, writes):
    *_, sampled = play(tmp_path, ("start",), ("run", 0.5), ("fail", writes), ("run", 1), ("stop",))
    assert rig.read_exactly(file(tmp_path)).samples == sampled
    assert [errno for errno, _ in scan(file(tmp_path)).log.events(card.CARD_ERROR)] == [5]


def test_a_card_that_comes_loose_goes_on_in_the_same_file(tmp_path):
    script = ("start",), ("run", 1), ("eject",), ("run", 6), ("state",), ("insert", 0), ("run", 1), ("stop",)
    *_, state, _, _, sampled = play(tmp_path, *script, busy=True)
    assert state["card"] == storage.MISSING
    read = rig.read_exactly(file(tmp_path))
    [(start, stop)] = read.gaps
    assert (stop - start) / RATE_HZ == pytest.approx(6 - RING_S, abs=0.1)
    assert read.length == sampled
    assert scan(file(tmp_path)).log.events(card.RECORDS_LOST)


def test_another_card_gets_a_new_file_and_keeps_its_own_of_the_same_name(tmp_path):
    earlier = ("start",), ("run", 1), ("stop",), ("eject",), ("run", 1), ("insert", 1), ("run", 1)
    results = play(tmp_path, *earlier, ("start",), ("run", 1), ("insert", 0), ("run", 1), ("stop",))
    assert rig.read_exactly(file(tmp_path, 1)).samples == results[2]
    assert rig.read_exactly(file(tmp_path, 2)).samples == results[-1]
    assert scan(file(tmp_path, 2)).log.events(card.STARTED) == [(card.BY_CARD, 0)]
    assert rig.read_exactly(file(tmp_path, 1, on_card=1)).samples > 0.9 * RATE_HZ


def test_a_recording_asked_for_without_a_card_starts_when_one_comes(tmp_path):
    script = ("eject",), ("run", 1), ("start",), ("state",), ("insert", 0), ("run", 2), ("stop",)
    _, _, started, state, *_, sampled = play(tmp_path, *script)
    assert (started, state["card"]) == (False, storage.MISSING)
    assert rig.read_exactly(file(tmp_path)).samples == sampled > RATE_HZ


def test_a_full_card_ends_the_file_in_order_and_refuses_another(tmp_path):
    *_, state, started = play(tmp_path, ("start",), ("run", 15), ("state",), ("start",), megabytes=2)
    assert (state["card"], state["recording"], started) == (storage.FULL, False, False)
    read = rig.read_exactly(file(tmp_path))
    assert scan(file(tmp_path)).log.events(card.STOPPED) == [(card.BY_LIMIT, read.samples)]
    assert 4 * read.samples > 0.85 * 2**21


def test_a_card_slower_than_the_signal_keeps_what_it_can(tmp_path):
    *_, state = play(tmp_path, ("start",), ("stall", 0.04, 0), ("run", 8), ("stop",), ("state",))
    read = rig.read_exactly(file(tmp_path))
    assert state["lost_frames"] == read.length - read.samples > 0
    assert read.samples > 0.5 * read.length


def test_the_room_for_90_minutes_is_made_after_the_start_and_costs_no_frame(tmp_path):
    script = ("time_s",), ("start",), ("time_s",), ("stall", 0.25, 1.01), ("run", 20), ("stop",), ("export",)
    before_s, _, after_s, _, _, sampled, files = rig.on_micropython(rig.job(tmp_path, script, "minutes = 90"))
    assert after_s - before_s < 0.1
    assert rig.read_exactly(file(tmp_path)).samples == sampled
    assert files["REC00001.BEE"][0] > 90 * 60 * RATE_HZ * card.FRAME_BYTES


@pytest.mark.parametrize("mishap", [("stop",), ("fail", 1), ("fail", 3), ("cut", 3, 40), ("cut", 4, 40)])
def test_a_file_whose_room_is_still_growing_keeps_its_frames(tmp_path, mishap):
    script = ("start",), ("run", 0.5), mishap, ("run", 1), ("stop",)
    play(tmp_path, *script, settings="minutes = 90")
    read = rig.read_exactly(file(tmp_path))
    assert not read.gaps
    assert read.samples >= (0.5 if mishap == ("stop",) else 1.45) * RATE_HZ


def test_a_file_that_outgrows_its_room_still_survives_a_power_cut(tmp_path):
    script = ("start",), ("run", 110), ("cut", 1, 50)
    *_, cut = play(tmp_path, *script, settings="minutes = 1")
    assert cut["sampled"] - 20_000 < rig.read_exactly(file(tmp_path)).samples


def test_the_watchdog_restarts_a_hung_board_into_a_new_file(tmp_path):
    *_, sampled = play(tmp_path, ("start",), ("run", 1), ("stall", 60), ("run", 7), ("stop",))
    assert rig.read_exactly(file(tmp_path, 1)).samples > 0.95 * RATE_HZ
    assert rig.read_exactly(file(tmp_path, 2)).samples == sampled > RATE_HZ
    assert scan(file(tmp_path, 2)).log.events(card.STARTED) == [(card.BY_WATCHDOG, 0)]


STEADY = ("start",), ("stall", 0.25, 1.01), ("run", 1.5)


def test_recording_a_flight_allocates_nothing(tmp_path):
    work = rig.job(tmp_path, [*STEADY, ("run_locked", 5)], busy=True, stream=False)
    *_, blocks = rig.on_micropython(work, "locked")
    assert blocks > 5 * RATE_HZ / card.BLOCK_FRAMES


def test_recording_uses_no_value_for_which_a_32_bit_board_would_allocate(tmp_path):
    script = [*STEADY, ("run_watched", 1.5)]
    assert rig.on_cpython(rig.job(tmp_path, script, busy=True), "small_ints")[-1] == []


def test_the_machine_code_does_on_a_cortex_m4_what_its_source_does_here(tmp_path):
    shares = cpu.measure(tmp_path, 0.1, stream=False)  # raises at the first call that differs
    assert all(
        shares[f"{name} (native)"] for name in ("_seal", "copy", "_begun", "_ring_offset", "_new_pulse")
    )
