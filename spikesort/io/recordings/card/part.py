"""One card file, with all that its records say."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.inputs import label, open_input
from firmware import card
from spikesort.core.clock import Clock
from spikesort.io.recordings.card.blocks import Contents, Log, scan
from spikesort.io.recordings.card.clock import fit_clock
from spikesort.io.recordings.card.telemetry import Telemetry, read_telemetry

# TIM5 has 32 bits, and wraps every 51 s.
WRAP_TICKS = 2**32


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    path: Path
    id: int
    number: int
    rate_hz: float
    """Nominal. Times in `telemetry` are samples divided by it."""
    length: int
    pieces: NDArray[np.int64]
    """Each block's first sample, its end, and its place in the file, in order."""
    cause: int | None
    """Why the board started the file, unless that record is lost."""
    stop_cause: int | None
    clock: Clock | None
    telemetry: Telemetry
    traffic: NDArray[np.float64]
    """The sample at which each of the autopilot's messages arrived."""
    markers: list[tuple[int, str]]
    warnings: list[str]

    def fill(self, frames: NDArray[np.float32], start: int) -> None:
        """Put what the file has of the frames from `start` on into `frames`, as codes from mid-scale."""
        stop = start + len(frames)
        first, last = (
            np.searchsorted(self.pieces[:, 1], start, "right"),
            np.searchsorted(self.pieces[:, 0], stop),
        )
        if first >= last:
            return
        # Each call opens the file anew, so threads share no position and nothing has to be closed later.
        with open_input(self.path) as file:
            for begin, end, place in self.pieces[first:last].tolist():
                low, high = max(begin, start), min(end, stop)
                file.seek(place * card.BLOCK_BYTES + card.HEADER_BYTES + (low - begin) * card.FRAME_BYTES)
                data = file.read((high - low) * card.FRAME_BYTES)
                if len(data) < (high - low) * card.FRAME_BYTES:
                    raise InputError(f"{self.path} shrank while it was read: copy it again from the card")
                piece = frames[low - start : high - start]
                piece[:] = np.frombuffer(data, "<u2").reshape(-1, card.CHANNELS)
                piece -= card.ZERO_CODE


def read_part(path: Path) -> Part:
    contents = scan(path)
    log, ticks = contents.log, int(contents.header["ticks"])
    rate_hz = card.TICK_HZ / ticks
    pieces = np.array(sorted(piece for piece in contents.pieces if piece[1]), np.int64)
    pieces[:, 1] += pieces[:, 0]
    pieces = pieces[pieces[:, 0] >= np.maximum.accumulate(np.r_[0, pieces[:-1, 1]])]
    starts, stops = log.events(card.STARTED), log.events(card.STOPPED)
    length = max([int(pieces[-1, 1]), *(end for _, end in stops)])
    telemetry = read_telemetry(log.records(card.MAVLINK), rate_hz)
    clock, doubts = fit_clock(_edges(log, ticks), log.records(card.NMEA), telemetry.start_s, rate_hz, length)
    return Part(
        path=path.absolute(),
        id=int(contents.header["id"]),
        number=int(contents.header["file"]),
        rate_hz=rate_hz,
        length=length,
        pieces=pieces,
        cause=starts[0][0] if starts else None,
        stop_cause=stops[-1][0] if stops else None,
        clock=clock,
        telemetry=telemetry,
        traffic=np.array([sample for sample, _ in log.records(card.MAVLINK)], np.float64),
        markers=[(sample, text.decode(errors="replace")) for sample, text in log.records(card.MARKER)],
        warnings=[f"In {label(path)}, {line}." for line in (*_faults(path, contents), *doubts)],
    )


def _edges(log: Log, ticks: int) -> NDArray[np.float64]:
    """Captures as samples. Each is read soon after its edge, which tells how often the timer wrapped."""
    read_at, captures = np.array(log.unpacked(card.PPS, "<I"), np.float64).reshape(-1, 2).T
    return (captures + WRAP_TICKS * np.round((read_at * ticks - captures) / WRAP_TICKS)) / ticks


def _faults(path: Path, contents: Contents) -> list[str]:
    log, lines = contents.log, []
    if (number := int(contents.header["file"])) != (card.file_number(path.name) or number):
        lines.append(f"the blocks are those of {card.FILE_NAME % number}: it was renamed, or never written")
    if contents.damaged:
        blocks = "1 block is" if contents.damaged == 1 else f"{contents.damaged} blocks are"
        lines.append(f"{blocks} damaged and left out")
    if not log.events(card.STOPPED):
        how = (
            "the file is cut short"
            if contents.is_cut
            else "the board lost power or restarted, or the file is cut"
        )
        lines.append(f"the recording has no proper end ({how}): all before that is used")
    for event, cause in (
        (card.OVERRUN, "the card was too slow"),
        (card.SLIPPED, "a word from the converters went missing"),
    ):
        if lost := log.events(event):
            lines.append(f"{sum(frames for _, frames in lost)} samples were lost because {cause}")
    if errors := log.events(card.CARD_ERROR):
        lines.append(f"writes to the card failed ({len(errors)}): use another card next time")
    if lost := log.events(card.RECORDS_LOST):
        lines.append(
            f"{sum(count for count, _ in lost)} records of the GPS, the autopilot or markers were lost"
        )
    lines += [
        f"the board could not use line {line} of its settings" for line, _ in log.events(card.BAD_SETTINGS)
    ]
    return lines
