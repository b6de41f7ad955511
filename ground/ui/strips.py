"""The strips along the bottom that say that no real copter is shown, and steer what is."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QComboBox, QFrame

from ground.session import Session
from ground.ui.readings import minutes
from ground.ui.theme import INK, SIMULATED
from ground.ui.widgets import Part, Text, button, row

if TYPE_CHECKING:
    from ground.sim.live import LiveWorld

LOST_SHARE = 0.3
FAULTS = {
    "packet_loss": (f"{LOST_SHARE:.0%} loss", LOST_SHARE),
    "dead_link": ("Dead link", True),
    "rc_loss": ("No remote", True),
    "gps_loss": ("No GPS", True),
    "low_battery": ("Low battery", True),
    "full_card": ("Full card", True),
}
SPEEDS = {"Pause": 0.0, "Real time": 1.0, "4 times as fast": 4.0, "16 times as fast": 16.0}


class Strip(QFrame):
    def __init__(self, title: str, *parts: Part) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.setStyleSheet(f"#strip {{ background: {SIMULATED}; border: 2px dashed {INK}; }}")
        layout = row(Text(title, "heading"), *parts)
        layout.setContentsMargins(8, 3, 8, 3)
        self.setLayout(layout)


class SimulatorStrip(Strip):
    """Plays what the station cannot: the pilot, the lamp and bad luck."""

    def __init__(self, world: LiveWorld) -> None:
        self.take_off = button("Take off", world.take_off, "small")
        self.take_over = button("Take over", world.take_over, "small")
        self.land = button("Land", world.land, "small")
        self.lamp = QCheckBox("Lamp")
        self.lamp.toggled.connect(partial(setattr, world, "light"))
        self.faults = {name: QCheckBox(label) for name, (label, _) in FAULTS.items()}
        for name, box in self.faults.items():
            box.toggled.connect(partial(_switch_fault, world, name))
        pilot = Text("Pilot:"), self.take_off, self.take_over, self.land
        super().__init__("SIMULATION", None, *pilot, self.lamp, None, Text("Faults:"), *self.faults.values())


class ReplayStrip(Strip):
    def __init__(self, session: Session) -> None:
        self._session, self.time, self.speed = session, Text(), QComboBox()
        self.speed.addItems(list(SPEEDS))
        self.speed.setCurrentText("Real time")
        self.end = button("End the replay", session.disconnect, "small")
        super().__init__("REPLAY", self.time, None, self.speed, self.end)

    def refresh(self) -> None:
        playback = self._session.playback
        self.setVisible(playback is not None)
        if playback:
            playback.speed = SPEEDS[self.speed.currentText()]
            where = "The log ends at" if playback.finished else "No copter is connected. The log is at"
            self.time.say(f"{where} {minutes(playback.time_s)}.")


def _switch_fault(world: LiveWorld, name: str, is_on: bool) -> None:
    setattr(world.faults, name, is_on and FAULTS[name][1])
