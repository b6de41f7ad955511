"""A session in the simulated field: the copter, the real firmware and a bee."""

import math
from contextlib import ExitStack, closing

import numpy as np
import pytest

from ground.link.connection import BytesConnection
from ground.mission import Point, RouteSettings, Site
from ground.session import Session
from ground.sim import rehearsal
from ground.sim.copter import Copter
from ground.sim.field import START_UNIX_S
from ground.sim.world import World
from tests.ground import arducopter

SITE = Site("Meadow", feeder=Point(50.8137, 8.8727), hive=None, start=Point(50.8136, 8.8727))
SHORT = RouteSettings(rounds=2, height_m=3.0, overshoot_m=10.0)
BOARD_CHECKS = ("card", "pps", "recording", "clipping")


class Field:
    settings, take_off_m = SHORT, 2.0

    def __init__(
        self,
        folder,
        *,
        has_board,
        day=0,
        site=SITE,
        make_copter=Copter,
        seed=0,
        card_settings="minutes = 1\n",
    ):
        self.site = site
        self.zero_unix_s = START_UNIX_S + 86_400 * day
        self.trials, self.card, self.has_board = folder / "trials", folder / "card", has_board
        self.card.mkdir(parents=True)
        (self.card / "SETTINGS.TXT").write_text(card_settings)
        self.world = (
            World(site, self.card, seed, make_copter=make_copter)
            if has_board
            else make_copter(site.start, seed)
        )
        self.copter = self.world.copter if has_board else self.world
        self.faults, self.pilot = self.world.faults, self.world.pilot
        self.open()

    def open(self, **options):
        self.session = Session(
            self.trials,
            lambda: self.world.time_s,
            unix_s=lambda: self.zero_unix_s + self.world.time_s,
            **options,
        )

    def connect(self):
        self.session.connect(BytesConnection(self.world.radio.read, self.world.radio.write))
        self.until(lambda: self.session.vehicle.parameters and self.check("gps").passed)

    def run(self, seconds):
        end_s = self.world.time_s + seconds
        self.until(lambda: self.world.time_s >= end_s, seconds + 1)

    def until(self, condition, limit_s=60):
        end_s = self.world.time_s + limit_s
        while not condition():
            assert self.world.time_s < end_s, ([c for c in self.session.checks() if c.blocks], self.alerts())
            self.world.advance(0.1)
            self.session.poll()

    def wait(self, future, limit_s=120):
        self.until(future.done, limit_s)
        return future.result()

    def check(self, name):
        return next(check for check in self.session.checks() if check.name == name)

    def alerts(self):
        return {alert.topic: alert.text for alert in self.session.alerts.active}

    def prepare(self):
        self.session.plan(self.site, self.settings)
        self.session.begin_trial("B17", "calm")
        self.connect()
        self.wait(self.session.upload())

    def hover(self):
        self.take_off()
        self.until(lambda: self.session.can_start)

    def take_off(self):
        self.prepare()
        self.excuse_board()
        self.pilot.take_off(self.take_off_m)
        self.until(
            lambda: self.session.vehicle.is_airborne and self.copter.body.height_m > self.take_off_m - 1
        )

    def excuse_board(self):
        for name in () if self.has_board else BOARD_CHECKS:
            self.session.override(name, "no board today")

    def follow(self, condition, limit_s=60):
        """The true flight until the condition holds, ten rows a second."""
        rows, body = [], self.copter.body

        def is_done():
            turn = math.degrees(body.yaw_rad), math.degrees(body.turn_rad_s)
            rows.append(
                (self.world.time_s, body.place, abs(body.velocity), *turn, self.copter.guidance.current)
            )
            return condition()

        self.until(is_done, limit_s)
        return np.rec.fromrecords(rows, names="time_s,place,speed_m_s,yaw_deg,turn_deg_s,item")

    def fly(self):
        self.hover()
        self.wait(self.session.start())

    def land(self):
        self.pilot.land()
        self.until(lambda: not self.session.vehicle.state.armed)


@pytest.fixture
def make_field(tmp_path):
    made = []

    def make(**options):
        made.append(Field(tmp_path / str(len(made)), day=len(made), **options))
        return made[-1]

    yield make
    for field in made:
        field.session.close()


@pytest.fixture
def field(make_field):
    return make_field(has_board=True)


@pytest.fixture
def bare(make_field):
    """The copter without the board, which is much quicker."""
    return make_field(has_board=False)


@pytest.fixture
def make_sitl(tmp_path):
    """Makes ArduCopter's SITL as `Copter` makes the simulated one. Only one can run at a time."""
    arducopter.checkout()
    with ExitStack() as running:

        def make(*arguments, **options):
            copter = arducopter.ArduCopter(*arguments, folder=tmp_path / "sitl", **options)
            return running.enter_context(closing(copter))

        yield make


@pytest.fixture(params=["simulated", "sitl"])
def make_copter(request):
    return request.getfixturevalue("make_sitl") if request.param == "sitl" else Copter


@pytest.fixture
def either(make_field, make_copter):
    """The rehearsal's site and one round of the paper's trefoil, under each of the two copters."""
    field = make_field(has_board=False, site=rehearsal.SITE, make_copter=make_copter)
    field.settings, field.take_off_m = RouteSettings(rounds=1), 14.0
    return field
