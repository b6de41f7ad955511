"""The station's own files, in the folder of its trials."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from apicopter.errors import InputError
from ground.session.alerts import Alerts
from ground.session.remembered import Remembered, load_remembered, save_remembered

T = TypeVar("T")

REMEMBERED = "station.json"


class Store:
    """A file that cannot be read or written gives an alert, and never stops the work in the field."""

    def __init__(self, folder: Path, alerts: Alerts) -> None:
        self.folder, self._alerts = folder, alerts
        self.remembered = self.load(folder / REMEMBERED, load_remembered) or Remembered()

    def remember(self, **changes: Any) -> None:
        self.remembered = replace(self.remembered, **changes)
        self.save(self.folder / REMEMBERED, lambda path: save_remembered(self.remembered, path))

    def load(self, path: Path, load: Callable[[Path], T]) -> T | None:
        try:
            return load(path) if path.exists() else None
        except InputError as error:
            self._alerts.tell(path.name, "warning", str(error))
            return None

    def save(self, path: Path, save: Callable[[Path], object]) -> None:
        try:
            save(path)
        except (InputError, OSError):
            text = f"{path} cannot be written, so it is not kept for next time: free disk space, or move it."
            self._alerts.tell(path.name, "warning", text)
