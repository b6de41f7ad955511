"""A trial's report, made by `spikesort run` in a process of its own so that the station stays alive."""

import subprocess
import sys
from pathlib import Path

from apicopter.cli.entry import MISTAKE
from ground.session.jobs import SessionError, Steps
from ground.session.trial import Trial

PAGE, LOG = "report.html", "report.log"
STOP_S = 2.0  # for it to clear away its draft


def make_report(trial: Trial) -> Steps[Path]:
    log = trial.folder / LOG
    log.write_bytes(b"")
    status = yield from _run(trial, log)
    if status == MISTAKE and trial.tlog.is_file() and trial.tlog.stat().st_size:
        # A board that did not hear the autopilot has no track on its card, but the station has.
        status = yield from _run(trial, log, f"--flight={trial.tlog.absolute()}")
    if status:
        lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
        causes = [line.removeprefix("Error: ") for line in lines if line.startswith("Error: ")]
        cause = causes[0] if causes else f"see {log}"
        raise SessionError(f"The recording is copied and verified, but there is no report: {cause}")
    return trial.report / PAGE


def _run(trial: Trial, log: Path, *flags: str) -> Steps[int]:
    notes = f"Bee: {trial.bee}\n{trial.notes}" if trial.bee else trial.notes
    notes = notes.replace("\0", " ").encode(errors="replace").decode()
    command = [sys.executable, "-P", "-X", "utf8", "-m", "spikesort", "run", str(trial.card.absolute())]
    command += [f"--out={trial.report.absolute()}", f"--notes={notes}", *flags]
    with log.open("ab") as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        while process.poll() is None:
            yield None
        return process.returncode
    finally:
        process.terminate()
        try:
            process.wait(STOP_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
