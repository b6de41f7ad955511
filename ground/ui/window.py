"""The frame: the four steps, and what stays in view on all of them."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from ground.link import modes
from ground.session import Session
from ground.session.alerts import NEWS_S
from ground.ui.actions import Outcome, telling
from ground.ui.check_step import CheckStep
from ground.ui.confirm import Confirmation
from ground.ui.connections import Connections
from ground.ui.fly_step import FlyStep
from ground.ui.offload_step import OffloadStep
from ground.ui.plan_step import PlanStep
from ground.ui.preflight import Commands
from ground.ui.status import AlertBar, Readings
from ground.ui.strips import ReplayStrip, SimulatorStrip
from ground.ui.widgets import Page, button, column, row, shortcut

if TYPE_CHECKING:
    from ground.sim.live import LiveWorld

POLL_MS = 10  # a serial port may buffer only 4 kB, which the raw signal fills in 20 ms
POLLS_PER_REFRESH = 10
SIZE_PX = (1366, 700)  # what a screen of 1366 x 768 leaves, beside its title bar and task bar


class Window(QWidget):
    """Polls the session. With a simulated `world`, it has the simulator's strip."""

    def __init__(self, session: Session, world: LiveWorld | None = None) -> None:
        super().__init__()
        self.session, self._polls, self._warned_s = session, 0, -float("inf")
        self.outcome, self.readings, self.alerts = (
            Outcome(session.clock),
            Readings(session),
            AlertBar(session),
        )
        self.confirmation = Confirmation(session)
        self.hold = self._safety("Hold", "F8", modes.HOLD, session.hold)
        self.return_home = self._safety("Return", "F9", modes.RETURN, session.return_home)
        commands = partial(Commands, session, self.outcome, lambda: self.go(self.fly))
        self.check: CheckStep = CheckStep(session, Connections(session, world), commands())
        self.fly: FlyStep = FlyStep(session, commands())
        self.plan = PlanStep(session, lambda: self.go(self.check), self.fly.map)
        self.offload = OffloadStep(session, self.replay)
        self.simulator, self.playback = SimulatorStrip(world) if world else None, ReplayStrip(session)
        self._pages = QStackedWidget()
        self.tabs: dict[QWidget, QPushButton] = {}
        self._lay_out({"Plan": self.plan, "Check": self.check, "Fly": self.fly, "Offload": self.offload})
        self.setWindowTitle("apicopter ground station" + " (simulation)" * bool(world))
        self.resize(*SIZE_PX)
        self._step: Any = self.plan
        self.go(self.plan)
        self.timer = QTimer(self, interval=POLL_MS)
        self.timer.timeout.connect(self._tick)
        self.timer.start()

    def go(self, step: QWidget) -> None:
        if self._step is self.plan and step is not self.plan:
            self.plan.leave()
        if step is self.offload:
            self.check.bee.save_notes()
            self.offload.enter()
        self._step = step
        self._pages.setCurrentIndex(list(self.tabs).index(step))
        for other, tab in self.tabs.items():
            tab.setChecked(other is step)
        self.refresh()

    def replay(self, path: Path) -> None:
        with telling(self.session):
            self.session.replay(path)
            self.go(self.fly)

    def refresh(self) -> None:
        for part in (self.outcome, self.readings, self.alerts, self.confirmation, self.playback, self._step):
            part.refresh()
        if self.simulator:
            self.simulator.setVisible(not self.session.playback)

    def closeEvent(self, event: QCloseEvent) -> None:
        session = self.session
        if session.vehicle.state.armed and not session.playback and session.clock() - self._warned_s > NEWS_S:
            self._warned_s = session.clock()
            text = "The copter is armed, and would lose its link. To quit all the same, close again."
            session.alerts.tell("closing", "danger", text)
            event.ignore()
        else:
            self.check.bee.save_notes()
            self.timer.stop()

    def _tick(self) -> None:
        self._polls += 1
        try:
            self.session.poll()
        finally:  # whatever went wrong, old values must not go on looking fresh
            if self._polls % POLLS_PER_REFRESH == 0:
                self.refresh()

    def _safety(self, name: str, key: str, mode: str, command: Callable[..., Future[None]]) -> QPushButton:
        def give() -> None:
            if not self.confirmation.ask(
                name, mode, lambda: self.outcome.follow(name, command(confirmed=True))
            ):
                self.outcome.follow(name, command())

        made = button(f"{name.upper()}  ({key})", give, "safety")
        made.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # or a later tap on the space bar would repeat it
        shortcut(self, key, give).setContext(Qt.ShortcutContext.ApplicationShortcut)
        return made

    def _lay_out(self, steps: dict[str, QWidget]) -> None:
        for number, (name, step) in enumerate(steps.items(), 1):
            self.tabs[step] = button(f"{number}  {name}", partial(self.go, step), "step")
            self.tabs[step].setCheckable(True)
            self._pages.addWidget(Page(step))
        top = row(*self.tabs.values(), None, self.outcome, self.hold, self.return_home)
        layout = column(top, self.readings, self.alerts, self.confirmation, self._pages, self.playback)
        if self.simulator:
            layout.addWidget(self.simulator)
        layout.setContentsMargins(12, 8, 12, 8)
        self.setLayout(layout)
