"""Opens the window, and closes all that it used."""

from __future__ import annotations

import os
import signal
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

from PySide6.QtCore import QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from apicopter.cli.entry import INTERRUPTED, MISTAKE
from ground.scope.scope import Scope
from ground.session import Session
from ground.ui.theme import apply_theme
from ground.ui.window import Window

NO_DISPLAY = (
    "no window can be opened: run this on a desktop, and on Linux after scripts/system-packages window"
)


def run(folder: Path, sim: bool, replay: Path | None, ortho: Path | None) -> int:
    application = _application()
    apply_theme(application)
    with ExitStack() as stack:
        scope = stack.enter_context(closing(Scope()))
        session = Session(folder, scope=scope)
        stack.callback(session.close)
        if ortho:
            session.remember_ortho(ortho)
        window = _simulate(session, stack) if sim else Window(session)
        if replay:
            session.replay(replay)
            window.go(window.fly)
        # Qt would print a KeyboardInterrupt and carry on.
        for number in (signal.SIGINT, signal.SIGTERM):
            before = signal.signal(number, lambda *_: application.exit(INTERRUPTED))
            stack.callback(signal.signal, number, before)
        window.showMaximized()
        return application.exec()


def _simulate(session: Session, stack: ExitStack) -> Window:
    # The simulator loads numba and scipy, which a real flight's window starts without.
    from ground.sim.live import LiveWorld
    from ground.sim.rehearsal import SITE

    session.end_trial()  # its copter and its card ended with the last run
    session.site = session.site or SITE
    card = stack.enter_context(tempfile.TemporaryDirectory(prefix="apicopter-card-"))
    world = stack.enter_context(LiveWorld(session.site, Path(card)))
    session.connect(world.address)
    session.plug(world.usb)
    return Window(session, world)


def _application() -> QApplication:
    def hear(kind: QtMsgType, _: object, __: str) -> None:
        if kind == QtMsgType.QtFatalMsg:  # Qt aborts as soon as this returns
            print(f"Error: {NO_DISPLAY}", file=sys.stderr, flush=True)
            os._exit(MISTAKE)

    qInstallMessageHandler(hear)
    try:
        return QApplication(["ground"])
    finally:
        qInstallMessageHandler(None)
