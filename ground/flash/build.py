"""Compile the firmware into the files that go on the board."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

import mpy_cross

import firmware
from ground.flash.shrink import shrink

SOURCE = Path(firmware.__file__).parent
PC_ONLY = ("host.py",)
ARCHITECTURE = "armv7emsp"  # Cortex-M4 with single precision


def build() -> dict[str, bytes]:
    """Each file's content, by its path in the board's flash."""
    # With SKIPSD the board starts from its flash even with a card in.
    files = {"SKIPSD": b""} | {path.name: path.read_bytes() for path in sorted(SOURCE.glob("flash/*.py"))}
    for path in sorted(SOURCE.glob("*.py")):
        if path.name not in PC_ONLY:
            files[f"firmware/{path.stem}.mpy"] = compiled(
                shipped(path), path.stem
            )  # a name the heap has anyway
    return files


def shipped(path: Path) -> str:
    return shrink(path.read_text(encoding="utf-8"), path.stem)


def compiled(source: str, name: str) -> bytes:
    """Without line numbers, which would take heap and be those of the shrunk source."""
    with tempfile.TemporaryDirectory() as scratch:
        path, target = Path(scratch, "module.py"), Path(scratch, "module.mpy")
        path.write_text(source, encoding="utf-8")
        arguments = [f"-march={ARCHITECTURE}", "-O3", "-s", name, "-o", str(target), str(path)]
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        output, _ = process.communicate()
        if process.returncode:
            raise RuntimeError(f"mpy-cross refused {name}: {output}")
        return target.read_bytes()
