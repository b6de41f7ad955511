"""Sort cases that are written in the published NeuroCopter's formats, and time the reading of a long CSV.

python -m benchmarks.neurocopter formats [CASE]... [--seed N]
python -m benchmarks.neurocopter losses [CASE]... [--seed N] [--lost 3 150]
python -m benchmarks.neurocopter speed [--rows N]     (needs Linux)
"""

import argparse
import tempfile
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path

import numpy as np
import zstandard

import spikesort
from benchmarks import flightbench, speed
from spikesort.simulate import score
from tests.fixtures import neurocopter_files as files

DRONE_HZ = 30
FILE_FRAMES = 8 * files.RECORD_FRAMES


class Case:
    """A case's samples, less the `lost` ones after every buffer and ten times as many at every record."""

    def __init__(self, name: str, seed: int, lost: int = 0) -> None:
        folder = flightbench.case(name, seed)
        wav = spikesort.read_recording(folder / "rec.wav")
        stored = np.arange(wav.length)
        taken = stored + lost * (stored // files.BUFFER_FRAMES + 10 * (stored // files.RECORD_FRAMES))
        taken = taken[taken < wav.length]
        self.frames = (wav.read(0, wav.length)[taken] + 32768).astype(np.uint16)
        self.time_s = taken / wav.rate_hz
        self.truth = list(np.load(folder / "truth.npz").values())
        self.track = spikesort.read_track(folder / "track.csv")
        self.records = {
            at: files.START + timedelta(seconds=self.time_s[at])
            for at in range(0, len(taken), files.RECORD_FRAMES)
        }

    def card(self, folder: Path) -> Path:
        folder.mkdir()
        for number, at in enumerate(range(0, len(self.frames), FILE_FRAMES)):
            own = {frame - at: time for frame, time in self.records.items() if 0 <= frame - at < FILE_FRAMES}
            data = files.card_file(self.frames[at : at + FILE_FRAMES], own)
            (folder / f"02081800.{number:03}").write_bytes(data)
        return folder

    def adc(self, path: Path) -> Path:
        return write(path, files.adc_csv(self.frames, self.records))

    def synced(self, path: Path) -> Path:
        track, step = self.track, round(len(self.frames) / self.time_s[-1] / DRONE_HZ)
        drone = {}
        for at in {*range(0, len(self.frames), step), *self.records}:
            row = min(np.searchsorted(track.time_s, self.time_s[at]), len(track.time_s) - 1)
            drone[at] = files.datcon_row(
                track.time_s[row], track.lat[row], track.lon[row], track.yaw_deg[row]
            )
        return split(write(path, files.synced_csv(self.frames, self.records, drone)))

    def judge(self, path: Path) -> str:
        """Spikes are scored by their sample, since records of whole seconds cannot give times to 1 ms."""
        recording = spikesort.read_recording(path)
        result = spikesort.run(recording) if recording.track else spikesort.sort(recording)
        units = [unit for unit in result.sorting.units if unit.quality != "noise"]
        samples = np.arange(len(self.time_s))
        found = [np.interp(unit.times_s * recording.rate_hz, samples, self.time_s) for unit in units]
        scores = score(self.truth, found)
        matched = {one.unit for one in scores if one.accuracy >= 0.5}
        false = [unit.quality for index, unit in enumerate(units) if index not in matched]
        accuracy = f"{np.mean([one.accuracy for one in scores]):.3f}" if scores else ""
        error_ms = 1e3 * np.abs(samples / recording.rate_hz - self.time_s).max()
        return f"{accuracy} | {', '.join(false) or 'none'} | {recording.rate_hz:.1f} Hz | {error_ms:.3f} ms"


def write(path: Path, pieces: Iterable[bytes]) -> Path:
    with path.open("wb") as file:
        file.writelines(pieces)
    return path


def split(path: Path) -> Path:
    """Compress a file into two parts, and return the second."""
    with path.open("rb") as file:
        data = b"".join(zstandard.ZstdCompressor(level=1).read_to_iter(file))
    write(Path(f"{path}.zst.aa"), [data[: len(data) // 2]])
    return write(Path(f"{path}.zst.ab"), [data[len(data) // 2 :]])


def time_reading(rows: int, scratch: Path) -> None:
    """The whole of `spikesort info`, with Python's start, on noise of the benchmark's size."""
    rng, rate_hz = np.random.default_rng(0), 36_000
    frames = rng.integers(28_000, 38_000, (rows, 2), np.uint16)
    records = files.record_times(rows, rate_hz)
    places = {*range(0, rows, rate_hz // DRONE_HZ), *records}
    drone = {at: files.datcon_row(at / rate_hz, 52.457, 13.297, at / 1e4) for at in places}
    plain = write(scratch / "synced.csv", files.synced_csv(frames, records, drone))
    del frames, drone
    print("| File | Time | Rows a second | Peak memory |\n| --- | --- | --- | --- |")
    for path in (plain, split(plain)):
        cost = speed.run(*flightbench.SPIKESORT, "info", path)
        figures = f"{cost.seconds:.1f} s | {rows / cost.seconds / 1e6:.1f} million | {cost.megabytes:.0f} MB"
        print(f"| `{path.name}`, {path.stat().st_size / 1e6:.0f} MB | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["formats", "losses", "speed"])
    parser.add_argument("cases", nargs="*", default=["gain"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--lost", nargs="+", type=int, default=[3, 150])
    parser.add_argument("--rows", type=int, default=30_000_000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if args.what == "speed":
            time_reading(args.rows, scratch)
            return
        print("| Case | Form | Accuracy | False units | Rate | Worst `time_s` |\n" + "| --- " * 6 + "|")
        for name in args.cases:
            if args.what == "formats":
                case = Case(name, args.seed)
                for form in (case.card, case.adc, case.synced):
                    path = form(scratch / f"{name}-{form.__name__}")
                    print(f"| `{name}` | {form.__name__} | {case.judge(path)} |", flush=True)
                continue
            for lost in args.lost:
                case = Case(name, args.seed, lost)
                path = case.card(scratch / f"{name}-{lost}")
                print(f"| `{name}` | {lost} lost | {case.judge(path)} |", flush=True)


if __name__ == "__main__":
    main()
