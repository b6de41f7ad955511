"""The question before Hold or Return interrupts a failsafe. No key answers it, so no repeated press can."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ground.link import modes
from ground.session import Session
from ground.session.alerts import NEWS_S
from ground.ui.theme import Tone
from ground.ui.widgets import Text, button, row


class Confirmation(QWidget):
    """It goes away when the failsafe or the mode changes, and when it is left unanswered."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._asked_s = session, 0.0
        self._mode = ""
        self._about: tuple[int, str] = (0, "")
        self._give: Callable[[], object] = bool
        self.question = Text(role="heading", wrap=True)
        self.decline, self.confirm = button("Let it come down", self.hide, "main"), button("", self._confirm)
        for answer in (self.decline, self.confirm):
            answer.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        # Not at the right, under Hold and Return, where a second click could land on it.
        layout = row(self.confirm, self.question, self.decline)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.hide()

    def ask(self, name: str, mode: str, give: Callable[[], object]) -> bool:
        """Whether the command of this name needs the question. If so, the user's yes calls `give`."""
        self._mode, self._give, self._asked_s = mode, give, self._session.clock()
        self._about = _, cause = self._at_stake()
        self.question.say(f"The copter is coming down because {cause}. {name} would end that.", Tone.BAD)
        self.confirm.setText(f"{name} all the same")
        self.setVisible(bool(cause))
        return bool(cause)

    def refresh(self) -> None:
        if self._at_stake() != self._about or self._session.clock() - self._asked_s > NEWS_S:
            self.hide()

    def _at_stake(self) -> tuple[int, str]:
        state = self._session.vehicle.state
        return state.mode_changes, modes.interrupted_failsafe(state, self._mode)

    def _confirm(self) -> None:
        self.hide()
        if self._at_stake() == self._about:
            self._give()
