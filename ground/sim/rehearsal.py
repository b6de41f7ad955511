"""A whole trial in simulated time: the real station, worked as a user would, against the simulated world."""

import shutil
import tempfile
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from apicopter.errors import InputError
from apicopter.files.output import PRODUCT, REHEARSED, draft_folder
from apicopter.progress import Progress, silent
from ground.link.connection import BytesConnection
from ground.mission import Point, RouteSettings, Site
from ground.session import Session
from ground.sim.control import TAKE_OFF_M
from ground.sim.field import START_UNIX_S
from ground.sim.settings import RehearsalSettings
from ground.sim.world import World
from spikesort.io.results.tables import write_truth
from spikesort.simulate.flight import FEEDER

FORMAT = 1
CARD = "card"
TLOG, TRUTH = REHEARSED
NOTES = "This trial is simulated: its copter, its bee and its motor noise."

_FEEDER = Point(*FEEDER)
SITE = Site(
    "Simulated field",
    feeder=_FEEDER,
    hive=_FEEDER.moved(250, 140),
    start=_FEEDER.moved(220, 100),
    fence=tuple(_FEEDER.moved(bearing_deg, 220) for bearing_deg in (45, 135, 225, 315)),
)
POLL_S = 0.1
OUTAGES = ("dead_link", "rc_loss", "gps_loss")  # the faults that pass
# The user waits this long for a check to pass, and gives a command that failed this many tries.
PATIENCE_S, TRIES = 60.0, 5
PILOT_WAITS_S = 3.0  # in a hover, before the landing


@dataclass(frozen=True, kw_only=True)
class Outcome:
    flown_s: float
    """From the start of the route until the copter was disarmed."""
    finished: bool
    """Whether the route was flown to its end."""
    alerts: tuple[str, ...]
    """What the station told its user."""


def rehearse(out: Path, settings: RehearsalSettings, progress: Progress = silent) -> Outcome:
    """Write `card/`, `flight.tlog`, `truth.csv` and `summary.json` to `out`, or nothing."""
    with (
        draft_folder(out, inputs=(), names=(TLOG, TRUTH), command="ground rehearse") as draft,
        ExitStack() as stack,
    ):
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        rehearsal = stack.enter_context(closing(Rehearsal(scratch, settings, progress)))
        outcome = rehearsal.run()
        shutil.move(rehearsal.trial.card, draft.path / CARD)
        shutil.copyfile(rehearsal.trial.tlog, draft.path / TLOG)
        write_truth(draft.path / TRUTH, rehearsal.world.truth_s())
        stack.close()
        about = {"format": FORMAT, "versions": {PRODUCT: version(PRODUCT)}, "notes": NOTES}
        draft.publish(about | {"settings": asdict(settings)} | asdict(outcome))
    return outcome


class Rehearsal:
    """The board's card and the station's trials are kept in `folder`."""

    def __init__(self, folder: Path, settings: RehearsalSettings, progress: Progress = silent) -> None:
        self._settings, self._progress, self._card = settings, progress, folder / CARD
        self.world = world = World(SITE, self._card, settings.seed)
        world.faults.packet_loss = settings.packet_loss
        # The computer's time or a random number would make each run's files differ.
        self.session = Session(
            folder / "trials", lambda: world.time_s, unix_s=lambda: START_UNIX_S + world.time_s
        )
        self.session.connect(BytesConnection(world.radio.read, world.radio.write), session_number=1)
        self.trial = self.session.begin_trial("simulated bee", NOTES)

    def run(self) -> Outcome:
        session, world = self.session, self.world
        self._progress("Preparing", 0.0)
        route = session.plan(SITE, RouteSettings(rounds=self._settings.rounds))
        self._pass_checks("link")
        self._insist(session.upload)
        self._pass_checks("gps", "battery", "failsafes", "mission", "card", "pps", "clipping")
        world.pilot.take_off()
        self._wait(lambda: world.copter.body.height_m > 0.9 * TAKE_OFF_M)
        self._pass_checks()
        # A start that was not confirmed in time shows in the mode.
        self._insist(session.start, unless=lambda: session.vehicle.is_on_route)
        flown_s = self._fly(route.duration_s)
        self._progress("Offloading", 0.0)
        self._wait(lambda: not world.board.app.recorder.recording and not session.vehicle.state.armed)
        self._insist(lambda: session.offload(self._card, report=False))
        alerts = tuple(alert["text"] for alert in self.trial.find("alert"))
        return Outcome(flown_s=round(flown_s, 1), finished=world.copter.guidance.finished, alerts=alerts)

    def close(self) -> None:
        self.session.close()
        self.world.close()

    def _fly(self, expected_s: float) -> float:
        world, began_s, mishaps = self.world, self.world.time_s, self._mishaps()
        copter, hovered_s = world.copter, 0.0
        while copter.body.armed:
            self._step()
            flown_s = world.time_s - began_s
            self._progress("Flying", flown_s / expected_s)
            while mishaps and mishaps[0][0] <= flown_s:
                mishaps.pop(0)[1]()
            hovered_s += POLL_S * (copter.guidance.finished or copter.control.is_by_hand)
            if hovered_s > PILOT_WAITS_S:
                world.pilot.land()
        return world.time_s - began_s

    def _mishaps(self) -> list[tuple[float, Callable[[], None]]]:
        """What is to happen, by its time into the route."""
        settings, switch = self._settings, partial(setattr, self.world.faults)
        mishaps: list[tuple[float, Callable[[], None]]] = []
        for name in (*OUTAGES, "low_battery", "full_card"):
            if (at_s := getattr(settings, f"{name}_at")) is not None:
                mishaps.append((at_s, partial(switch, name, True)))
                if name in OUTAGES:
                    mishaps.append((at_s + settings.outage_s, partial(switch, name, False)))
        if settings.takeover_at is not None:
            mishaps.append((settings.takeover_at, self.world.pilot.take_over))
        return sorted(mishaps, key=lambda mishap: mishap[0])

    def _pass_checks(self, *names: str) -> None:
        """Wait for those named, or for all."""

        def failing() -> list[Any]:
            return [
                check
                for check in self.session.checks()
                if check.blocks and (check.name in names or not names)
            ]

        if not self._wait(lambda: not failing()):
            check = failing()[0]
            raise InputError(
                f"the preflight failed. {check.title}: {check.found}. {self._remedy(check.remedy)}"
            )

    def _insist(self, command: Callable[[], Future[Any]], unless: Callable[[], bool] = bool) -> None:
        for _ in range(TRIES):
            future = command()
            while not future.done():
                self._step()
            if not future.exception() or unless():
                return
        raise InputError(f"the rehearsal cannot go on. {self._remedy(str(future.exception()))}")

    def _remedy(self, advice: str) -> str:
        return f"{advice} Or lower --packet-loss." if self._settings.packet_loss else advice

    def _wait(self, is_done: Callable[[], bool]) -> bool:
        end_s = self.world.time_s + PATIENCE_S
        while not is_done() and self.world.time_s < end_s:
            self._step()
        return is_done()

    def _step(self) -> None:
        self.world.advance(POLL_S)
        self.session.poll()
