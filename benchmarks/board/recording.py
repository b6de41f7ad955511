"""Does the firmware keep every sample? Run `python -m benchmarks.board.recording`."""

import tempfile
from pathlib import Path
from typing import Any

from benchmarks.board import rig
from firmware import card
from spikesort.io.recordings.card.blocks import NoRecordingError, scan

RATE_HZ = 40_000
SOAK_S = 1800
CUTS = 1000
CUTS_PER_CARD = 5
MOST_WRITES = 120  # making the file takes about a tenth of these


def soak(folder: Path, seconds: float) -> dict[str, Any]:
    """The busiest flight, with the card busy for 250 ms about once a second."""
    script = [("start",), ("run", 0.1), ("stall", 0.25, 1.01), ("run", seconds), ("stop",), ("state",)]
    work = rig.job(folder, [*script, ("export",)], f"rate_hz = {RATE_HZ}", busy=True)
    *_, sampled, state, _ = rig.on_micropython(work)
    path = folder / "0" / (card.FILE_NAME % 1)
    log = scan(path).log
    return state | {
        "sampled": sampled,
        "exact": rig.read_exactly(path).samples,
        "pulses": len(list(log.records(card.PPS))),
        "sentences": len(list(log.records(card.NMEA))),
        "autopilot_frames": len(list(log.records(card.MAVLINK))),
    }


def long_stalls(folder: Path, stalls_s: list[float]) -> dict[str, Any]:
    """The gaps that the reader finds, and those that the board says it left."""
    script = [step for stall_s in stalls_s for step in (("stall", stall_s), ("run", stall_s + 0.5))]
    *_, sampled, _ = rig.on_micropython(
        rig.job(folder, [("start",), *script, ("stop",), ("export",)], busy=True)
    )
    path = folder / "0" / (card.FILE_NAME % 1)
    recording = rig.read_exactly(path)
    return {
        "found": list(recording.gaps),
        "told": [(first, first + count) for first, count in scan(path).log.events(card.OVERRUN)],
        "unaccounted": sampled - recording.length,
    }


def power_cuts(folder: Path, seeds: range, rate_hz: int) -> list[dict[str, Any]]:
    """Cut one card's power once for each seed: the seconds lost, and whether earlier files changed."""
    script = [step for seed in seeds for step in (("cut", seed, MOST_WRITES), ("export",))]
    results = rig.on_micropython(
        rig.job(folder, script, f"rate_hz = {rate_hz}\nminutes = 1", busy=True, stream=False)
    )
    outcomes = []
    for cut, files in zip(results[::2], results[1::2], strict=True):
        kept = logged = 0
        if cut["sampled"]:
            path = folder / "0" / cut["name"]
            try:
                kept = rig.read_exactly(path).samples
                logged = max((sample for sample, _ in scan(path).log.records(card.MAVLINK)), default=0)
            except NoRecordingError:
                pass  # so all that was sampled counts as lost
        outcomes.append(
            {
                "began": cut["sampled"] > 0,
                "lost_s": (cut["sampled"] - kept) / rate_hz,
                "log_lost_s": (cut["sampled"] - logged) / rate_hz,
                "whole": files.items() <= results[-1].items(),
            }
        )
    return outcomes


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print("Stalls of 250 ms:", soak(Path(folder), SOAK_S), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        gaps = long_stalls(Path(folder), [0.31 + 0.017 * step for step in range(100)])
    print(f"100 stalls of 0.31 to 2 s: {len(gaps['found'])} gaps, as the board told:", end=" ")
    print(f"{gaps['found'] == gaps['told']}, {gaps['unaccounted']} frames unaccounted for", flush=True)
    cuts = []
    for first in range(0, CUTS, CUTS_PER_CARD):
        with tempfile.TemporaryDirectory() as folder:
            rate_hz = RATE_HZ // (1 + first // CUTS_PER_CARD % 2)
            cuts += power_cuts(Path(folder), range(first, first + CUTS_PER_CARD), rate_hz)
    print(
        f"{len(cuts)} power cuts, {sum(not cut['began'] for cut in cuts)} of them while making the file:",
        f"at most {max(cut['lost_s'] for cut in cuts):.3f} s of samples",
        f"and {max(cut['log_lost_s'] for cut in cuts):.3f} s of the log lost;",
        f"{sum(not cut['whole'] for cut in cuts)} changed an earlier file",
    )


if __name__ == "__main__":
    main()
