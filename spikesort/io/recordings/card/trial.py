"""What lies where in the folder that the ground station keeps for a trial, or writes for a rehearsal."""

from collections.abc import Sequence
from pathlib import Path

ABOUT, CARD_FOLDER, STATION_LOG = "trial.json", "card", "flight.tlog"


def is_trial(folder: Path) -> bool:
    return any((folder / name).is_file() for name in (ABOUT, STATION_LOG))


def station_log(card_files: Sequence[Path]) -> Path | None:
    """The radio's log of the trial that holds these card files."""
    if not card_files or card_files[0].parent.name != CARD_FOLDER:
        return None
    log = card_files[0].parent.with_name(STATION_LOG)
    return log if log.is_file() and log.stat().st_size else None
