"""Copies a trial's recording, verifies it and makes its report. Nothing on the card is changed."""

import hashlib
from pathlib import Path

from firmware import card
from ground.session import recordings
from ground.session.jobs import Job, SessionError, Steps
from ground.session.report import make_report
from ground.session.sources import PIECE_BYTES, Source
from ground.session.trial import Trial


class Offload(Job[Path]):
    """A future of the report's page, or of the copies' folder if no report is wanted.

    `Session.offload` makes one, and `Session.poll` moves it on.

    Parameters
    ----------
    trial
        The trial whose recording is copied.
    source
        The board's cable or a card reader.
    is_chosen
        Whether the source holds only what the user picked, which is taken on trust.
    report
        Whether to sort the spikes and make the report afterwards.

    Attributes
    ----------
    stage : str
        What it is doing, in words.
    share : float or None
        How much of that is done, where that is known.
    warning : str
        Empty unless it had to guess which recording is the trial's, or part of that is missing.
    is_copied : bool
        Whether the recording is safe in the trial's folder.

    Examples
    --------
    >>> offload = session.offload(Path("E:/"))  # doctest: +SKIP
    >>> while not offload.done():  # doctest: +SKIP
    ...     session.poll()
    >>> page = offload.result()  # doctest: +SKIP

    References
    ----------
    Our own design: see the manual's page on trials.
    """

    def __init__(self, trial: Trial, source: Source, *, is_chosen: bool, report: bool) -> None:
        self.stage, self.warning = "Looking at the card", ""
        self.share: float | None = None
        self.is_copied = False
        self._trial, self._source, self._is_chosen = trial, source, is_chosen
        super().__init__(self._work(report))

    def _work(self, report: bool) -> Steps[Path]:
        try:
            sizes = yield from self._source.sizes()
            for number in self._choose(sizes):
                yield from self._copy(number, sizes[number])
            self._trial.log("offloaded", warning=self.warning)
            self.is_copied, result = True, self._trial.card
            if report:
                self.stage, self.share = "Sorting the spikes and making the report", None
                result = yield from make_report(self._trial)
        except OSError as error:
            raise SessionError(
                f"{error.filename or 'A file'} cannot be used ({error.strerror}): "
                "check the card and the free disk space, and offload again."
            ) from error
        self.stage, self.share = "Done", 1.0
        return result

    def _choose(self, sizes: dict[int, int]) -> list[int]:
        if not sizes:
            raise SessionError(f"There is no recording such as {card.FILE_NAME % 1}: check the card.")
        wanted = recordings.recorded(self._trial)
        if self._is_chosen:
            return sorted(sizes)
        if not wanted:
            self.warning = "The station saw no recording in this trial, so it took the card's newest."
            return [max(sizes)]
        missing = [number for number in wanted if number not in sizes]
        names = ", ".join(card.FILE_NAME % number for number in missing)
        if missing == wanted:
            raise SessionError(f"This card lacks {names}: put in the card that flew in this trial.")
        if missing:
            self.warning = f"This card lacks {names}: if the trial used another card, offload that too."
        return [number for number in wanted if number in sizes]

    def _copy(self, number: int, size_bytes: int) -> Steps[None]:
        trial, name = self._trial, card.FILE_NAME % number
        was_there = (trial.card / name).exists()

        def progress(done_bytes: int) -> None:
            self.share = min(done_bytes / size_bytes, 1.0)

        self.stage, self.share = f"Copying {name}", 0.0
        path = yield from self._source.copy(number, trial.card, progress)
        self.stage, self.share = f"Checking {name}", 0.0
        tag, has_tag, digest = recordings.tag(trial).encode(), False, hashlib.sha256()
        with path.open("rb") as file:
            while piece := file.read(PIECE_BYTES):  # whole blocks, and no marker spans two
                digest.update(piece)
                has_tag |= tag in piece
                progress(file.tell())
                yield None
        if number in recordings.tagged(trial) and not has_tag and not self._is_chosen:
            if not was_there:
                path.unlink()  # the copy just made, which would stand in the way of the right one
            raise SessionError(
                f"This card's {name} lacks this trial's marker: put in the card that flew, "
                "or choose the file itself in a card reader to take it all the same."
            )
        trial.log("copied", file=number, bytes=path.stat().st_size, sha256=digest.hexdigest())
