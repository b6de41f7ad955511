"""The open trial, and all that is written to it. No failure of the disk gets past here."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from apicopter.errors import InputError
from ground.link.tlog import TlogWriter
from ground.session.alerts import Alerts
from ground.session.recorder import Recorder
from ground.session.recordings import Recordings
from ground.session.trial import ABOUT, EVENTS, Trial

PICK_UP_S = 3600.0  # a trial left for longer is over: no battery lasts that long
RETRY_S = 2.0


class Journal:
    def __init__(
        self,
        folder: Path,
        clock: Callable[[], float],
        unix_s: Callable[[], float],
        alerts: Alerts,
        recorder: Recorder,
    ) -> None:
        self.trial: Trial | None = None
        self.tlog: TlogWriter | None = None
        self._folder, self._clock, self._alerts, self._recorder = folder, clock, alerts, recorder
        self._unix_s = unix_s
        self._recordings: Recordings | None = None
        self._retry_s = clock()

    def trials(self) -> list[Trial]:
        """All that can be read, the newest first."""
        found = []
        for about in self._folder.glob(f"*/{ABOUT}"):
            with suppress(InputError):
                found.append(Trial.open(about.parent))
        return sorted(found, key=lambda trial: trial.began_utc, reverse=True)

    def unfinished(self) -> Trial | None:
        """The newest trial, if the station left it open a short while ago."""
        for trial in self.trials()[:1]:
            paths = (trial.folder / ABOUT, trial.folder / EVENTS, trial.tlog)
            idle_s = time.time() - max(path.stat().st_mtime for path in paths if path.exists())
            if idle_s < PICK_UP_S and not trial.is_over:
                return trial
        return None

    def open(self, trial: Trial) -> None:
        self.close()
        self.trial, self._recordings = trial, Recordings(trial, self._recorder)
        trial.on_error, trial.unix_s = self._complain, self._unix_s
        self._open_tlog(trial)

    def close(self) -> None:
        if self.trial:
            self.trial.save()
        if self.tlog:
            self.tlog.close()
        self.trial = self.tlog = self._recordings = None

    def log(self, event: str, **details: Any) -> None:
        if self.trial:
            self.trial.log(event, **details)

    def poll(self) -> None:
        if not (self.trial and self._recordings):
            return
        self._recordings.poll()
        if self.tlog and self.tlog.problem:
            self._complain()
        if self._clock() >= self._retry_s:
            self._retry_s = self._clock() + RETRY_S
            if not self.tlog:
                self._open_tlog(self.trial)
            if self.trial.save() and self.tlog and not self.tlog.problem:
                self._alerts.clear("disk", "The trial's folder can be written again.")

    def _open_tlog(self, trial: Trial) -> None:
        try:
            self.tlog = TlogWriter(trial.tlog, self._clock, self._unix_s())
        except InputError:
            self._complain()

    def _complain(self) -> None:
        text = (
            "The trial's folder cannot be written: free disk space. The flight and the card are not affected."
        )
        self._alerts.stand("disk", "danger", text)
