import time

import numpy as np
import pytest

from firmware import mavlink
from ground.link.autopilot import Autopilot
from ground.link.radio import open_connection
from ground.link.usb import UsbLink
from ground.sim.live import LiveWorld
from ground.sim.rehearsal import SITE
from ground.sim.world import World


def run(world, link, seconds):
    for _ in range(round(20 * seconds)):
        world.advance(0.05)
        link.pump()


@pytest.mark.parametrize("rate_hz", [20_000, 40_000])
def test_the_cable_streams_without_a_gap_at_the_cards_rate(tmp_path, rate_hz):
    (tmp_path / "SETTINGS.TXT").write_text(f"rate_hz = {rate_hz}")
    world, pieces = World(SITE, tmp_path), []
    link = UsbLink(world.usb, clock=lambda: world.time_s)
    link.payload.stream(pieces.append)
    run(world, link, 1)
    assert {piece.dropped for piece in pieces[1:]} == {0}
    assert sum(len(piece.frames) for piece in pieces) == pytest.approx(rate_hz, rel=0.1)


def test_the_neurons_answer_the_lamp(tmp_path):
    (tmp_path / "SETTINGS.TXT").write_text("start = power")
    world = World(SITE, tmp_path)
    for second in range(12):
        world.light = second % 4 >= 2
        world.advance(1)
    world.close()
    lit = np.concatenate(world.truth_s()) % 4 >= 2
    assert lit.sum() > 1.5 * (~lit).sum() > 100


def test_the_board_notices_a_lost_fix_and_a_full_card(tmp_path):
    world = World(SITE, tmp_path)
    link = UsbLink(world.usb, clock=lambda: world.time_s)
    link.payload.start()
    run(world, link, 2.5)
    status = link.payload.latest
    assert (status.gps_fix, status.pps, status.recording, status.card) == (True, True, True, "ready")
    world.faults.gps_loss = world.faults.full_card = True
    run(world, link, 4)
    status = link.payload.latest
    assert (status.gps_fix, status.pps, status.recording, status.card) == (False, False, False, "full")


def test_dronekit_sees_the_live_world_take_off(tmp_path):
    with LiveWorld(SITE, tmp_path, speed=3) as world:
        autopilot, end_s = Autopilot(open_connection(world.address, 57_600)), time.monotonic() + 60
        world.take_off()
        while (
            not (autopilot.state.armed and (autopilot.state.height_m or 0) > 1) and time.monotonic() < end_s
        ):
            autopilot.poll()
            time.sleep(0.02)
        autopilot.close()
    assert autopilot.state.height_m > 1
    assert autopilot.state.lat == pytest.approx(SITE.start.lat, abs=2e-5)


def test_the_compiled_checksum_is_mavlinks(tmp_path):
    World(SITE, tmp_path)
    # The published check value of CRC-16/MCRF4XX, for "123456789".
    assert mavlink._checksum(0xFFFF, 1, bytearray(b"_12345678"), 9, mavlink._TABLE, ord("9")) == 0x6F91
