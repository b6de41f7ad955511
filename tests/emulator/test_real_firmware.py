"""The compiled firmware on MicroPython's real binary. With `-s`, the tests print the figures of the docs."""

import random
import struct

import numpy as np
import pytest

from firmware import card, selftest
from ground.flash.build import build as firmware_files
from spikesort.io.recordings.card.blocks import scan
from tests.emulator.bench import Bench, pattern, with_files
from tests.emulator.card import PROGRAM_S, Card
from tests.fixtures.board.rig import read_exactly

RATE_HZ = 40_000
FIRST = card.FILE_NAME % 1
EVERY_SETTING = (
    "rate_hz = 30000\r\nconverter = ad7685\r\nstart = manual\r\nminutes = 90\r\n"
    "gps_baud = 19200\r\nautopilot_baud = 230400\r\nradio_bytes_per_s = 400\r\n"
)
LEAST_BLOCK_BYTES = 8192
RTC_BKP19R = 0x4000_289C


def saved(bench, folder, name=FIRST):
    return bench.board.slot.card.copy(name, folder / name)


@pytest.mark.parametrize(
    "settings",
    [None, "start = power", EVERY_SETTING, EVERY_SETTING + "# remark\r\n" * 180 + "minutes = many"],
    ids=["no file", "power", "every setting", "2 kB with a bad line"],
)
def test_any_card_records_and_leaves_8_kb_of_heap_in_one_piece(boot, tmp_path, settings):
    bench = boot(settings)
    payload, wait = bench.payload, bench.wait
    wait(payload.stop())
    assert not wait(payload.self_test()) & ~(selftest.GPS | selftest.PPS | selftest.SETTINGS)
    wait(payload.start())
    bench.run(0.5)
    wait(payload.stop())
    file = wait(payload.files())[-1]
    assert read_exactly(wait(payload.download(file, tmp_path))).samples > 0.5 * 30_000
    assert not bench.board.slot.card.faults()
    free, largest = bench.board.heap()
    print(f"{free} bytes free, {largest} in the largest block")
    assert largest >= LEAST_BLOCK_BYTES


def test_the_heap_stays_in_one_piece_from_card_to_card(build, installed, tmp_path):
    bench = Bench(build, installed, None)
    assert bench.lights >= {"red"}
    for number in range(4):
        bench.board.slot.card = Card(tmp_path / "card.img", EVERY_SETTING + "#\n" * 250 * number)
        bench.run(0.7)
        bench.wait(bench.payload.start())
        bench.wait(bench.payload.stream(lambda samples: None))
        bench.run(0.5)
        bench.wait(bench.payload.stream(None))
        bench.wait(bench.payload.stop())
        assert len(bench.wait(bench.payload.files())) == 1
        bench.board.slot.card = None
        bench.run(0.7)
    free, largest = bench.board.heap()
    print(f"{free} bytes free, {largest} in the largest block")
    assert largest >= LEAST_BLOCK_BYTES


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_stalls_of_250_ms_cost_no_frame_no_byte_and_none_of_the_stream(boot, tmp_path, seed):
    bench, pieces, chance = boot(full_wire=True), [], random.Random(seed)
    board, stalls_s = bench.board, []

    def busy_s():
        if board.time_s < stalls_s[-1]:
            return PROGRAM_S
        stalls_s.append(board.time_s + chance.uniform(0.9, 1.1))
        return 0.25

    bench.wait(bench.payload.start())
    bench.wait(bench.payload.stream(pieces.append))
    stalls_s.append(board.time_s + chance.random())
    board.slot.card.busy_s, board.autopilot.dropped, board.gps.dropped = busy_s, 0, 0
    first = len(bench.attitudes)
    bench.run(15)
    board.slot.card.busy_s, last = lambda: PROGRAM_S, len(bench.attitudes)
    bench.run(1)
    status = bench.wait(bench.payload.status())
    bench.wait(bench.payload.stop())
    print(f"{len(stalls_s) - 1} stalls, the ring at most {status.buffer_peak_percent}% full")

    recording = read_exactly(path := saved(bench, tmp_path))
    assert (recording.gaps, recording.samples > 16 * RATE_HZ, len(stalls_s) > 13) == ((), True, True)
    assert (board.autopilot.dropped, board.gps.dropped) == (0, 0)
    assert set(bench.attitudes[first:last]) <= {frame for _, frame in scan(path).log.records(card.MAVLINK)}
    assert [piece.dropped for piece in pieces[1:] if piece.dropped != 0] == []
    streamed = np.concatenate([piece.frames for piece in pieces])
    assert len(streamed) > 15.9 * RATE_HZ
    assert np.array_equal(streamed, pattern(pieces[0].index, len(streamed)))


@pytest.mark.parametrize("bytes_per_s", [1, 100_000])
def test_a_slow_or_dead_host_costs_the_recording_nothing(boot, tmp_path, bytes_per_s):
    bench = boot(full_wire=True)
    board, writes = bench.board, iter(range(1, 10_000))
    bench.wait(bench.payload.start())
    bench.wait(bench.payload.stream(lambda samples: None))
    board.slot.card.busy_s = lambda: PROGRAM_S if next(writes) % 67 else 0.25
    board.usb.bytes_per_s, board.autopilot.dropped = bytes_per_s, 0
    bench.run(4)
    recording = read_exactly(saved(bench, tmp_path))
    assert (recording.gaps, recording.samples > 3.6 * RATE_HZ, board.autopilot.dropped) == ((), True, 0)


def test_the_processor_has_time_to_spare(boot):
    bench, shares = boot("minutes = 1"), []
    bench.wait(bench.payload.start())
    for on_samples in (None, lambda samples: None):
        bench.wait(bench.payload.stream(on_samples))
        bench.run(1)
        idle_s = bench.board.core.idle_s
        bench.run(2)
        shares.append(1 - (bench.board.core.idle_s - idle_s) / 2)
    print("busy for {:.0%} in flight, and {:.0%} with the stream".format(*shares))
    assert shares[0] < 0.5
    assert shares[1] < 0.75


@pytest.mark.parametrize(("minutes", "cluster_bytes"), [(30, 32768), (90, 4096)])
def test_the_first_sample_follows_arming_within_a_fifth_of_a_second(boot, tmp_path, minutes, cluster_bytes):
    bench = boot(f"minutes = {minutes}", cluster_bytes=cluster_bytes)
    board = bench.board
    bench.armed, armed_s = True, board.time_s
    bench.run(6)
    delay_s = board.chip.zero / card.TICK_HZ - armed_s
    print(f"the first sample {1000 * delay_s:.0f} ms after arming")
    assert 0 < delay_s < 0.2
    bench.armed = False
    bench.run(0.5)
    recording = read_exactly(saved(bench, tmp_path))
    assert (recording.gaps, recording.samples > 5.8 * RATE_HZ) == ((), True)
    assert board.slot.card.size(FIRST) > (30 * 60 * 160_000 if cluster_bytes == 32768 else 30 << 20)
    assert not board.slot.card.faults()


def test_a_failed_write_is_noticed_and_made_again(boot, tmp_path):
    bench, writes = boot(), iter(range(10_000))
    bench.wait(bench.payload.start())
    bench.board.slot.card.fails = lambda: next(writes) in (30, 61, 62)
    bench.run(2)
    bench.wait(bench.payload.stop())
    recording = read_exactly(path := saved(bench, tmp_path))
    assert (recording.gaps, recording.samples > 2 * RATE_HZ) == ((), True)
    assert {errno for errno, _ in scan(path).log.events(card.CARD_ERROR)} == {5}


def test_a_watchdog_reset_resumes_the_recording_and_leaves_the_ports_clock_register(boot, tmp_path):
    bench = boot("minutes = 1")
    board = bench.board
    board.registers[RTC_BKP19R] = 1  # too small to be taken for a setting
    bench.wait(bench.payload.start())
    board.chip[0x4000_0400] = 0  # TIM3_CR1: sampling dies
    board.advance(7)
    assert (board.resets, board.registers[RTC_BKP19R]) == (["power", "watchdog"], 1)
    assert scan(saved(bench, tmp_path, card.FILE_NAME % 2)).log.events(card.STARTED) == [
        (card.BY_WATCHDOG, 0)
    ]


def test_a_clock_that_another_program_left_behind_is_set_right(boot):
    bench = boot()
    bench.wait(bench.payload.exit())
    bench.run(0.1)
    assert "(84000000," in bench.type("import machine; machine.freq(84_000_000); machine.freq()")
    bench.type("machine.reset()")
    bench.run(1)
    bench.wait(bench.payload.exit())
    bench.run(0.1)
    assert "(168000000, 168000000, 42000000," in bench.type("machine.freq()")


def test_a_start_without_enough_memory_lights_the_red_led_and_leaves_its_traceback(boot, blank, tmp_path):
    files = firmware_files()
    files["boot.py"] += b"ballast = bytearray(20_000)\n"
    bench = boot(files=with_files(blank, files, tmp_path))
    bench.board.advance(5)
    assert bench.lights == {"red"}
    bench.board.usb.take()
    assert "MemoryError" in bench.type("print(open('failure.txt').read())")


def test_a_crash_in_flight_lights_the_red_led_until_the_recording_resumes(boot, blank, tmp_path):
    files = firmware_files()
    files["main.py"] = files["main.py"].replace(b"    app.App(", b"    app.App.marker = None\n    app.App(")
    bench = boot("minutes = 1", files=with_files(blank, files, tmp_path))
    bench.wait(bench.payload.start())
    marker = bench.payload.mark(1)
    bench.run(0.2)
    bench.board.advance(3)
    assert (bench.lights, marker.done()) == ({"red"}, False)
    bench.board.advance(4)
    assert "green" in bench.lights
    assert b"TypeError" in bench.board.files


def test_the_pulse_is_captured(boot, tmp_path):
    bench = boot("minutes = 1")
    bench.wait(bench.payload.start())
    bench.run(2.2)
    bench.wait(bench.payload.stop())
    ticks = [struct.unpack("<I", data)[0] for _, data in scan(saved(bench, tmp_path)).log.records(card.PPS)]
    assert np.diff(ticks).tolist() == [pytest.approx(card.TICK_HZ, rel=0.01)]
