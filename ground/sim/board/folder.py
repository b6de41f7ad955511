"""A card that is a plain folder, for CPython. Its files hold only what was written, with no room after it."""

import errno
import io
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ground.sim.board.slot import Card, Slot

_CLUSTER_BYTES = 32768


class FolderCard(Card):
    def __init__(self, folder: Path, capacity_bytes: int = 8 * 2**30) -> None:
        super().__init__()
        self.folder = folder
        self.capacity_bytes = capacity_bytes
        folder.mkdir(parents=True, exist_ok=True)

    def free_bytes(self) -> int:
        return max(0, self.capacity_bytes - sum(path.stat().st_size for path in self.folder.iterdir()))


class Files:
    """MicroPython's file functions, on the folder of the card in the slot."""

    def __init__(self, slot: Slot, root: str) -> None:
        self._slot = slot
        self._root = root

    def mount(self, slot: Slot, root: str) -> None:
        self._path(root)

    def umount(self, root: str) -> None:
        """A folder needs none."""

    def open(self, path: str, mode: str) -> io.FileIO:
        return _File(self._path(path), mode, self._slot)

    def listdir(self, path: str) -> list[str]:
        return sorted(entry.name for entry in self._path(path).iterdir())

    def ilistdir(self, path: str) -> Iterator[tuple[str, int, int, int]]:
        for name in self.listdir(path):
            status = self.stat(f"{path}/{name}")
            yield name, status.st_mode & 0xC000, 0, status.st_size

    def stat(self, path: str) -> os.stat_result:
        return self._path(path).stat()

    def statvfs(self, path: str) -> tuple[int, ...]:
        self._path(path)
        card = self._slot.card()
        clusters = (card.capacity_bytes // _CLUSTER_BYTES, card.free_bytes() // _CLUSTER_BYTES)
        return _CLUSTER_BYTES, _CLUSTER_BYTES, *clusters

    def remove(self, path: str) -> None:
        self._path(path).unlink()

    def _path(self, path: str) -> Path:
        card = self._slot.card()
        if card is None:
            raise OSError(errno.ENODEV, "no card")
        return card.folder / path.removeprefix(self._root).lstrip("/")


class _File(io.FileIO):
    def __init__(self, path: Path, mode: str, slot: Slot) -> None:
        super().__init__(path, mode)
        self._slot = slot

    def __del__(self) -> None:
        """A board that loses power closes nothing, which is no leak to warn of."""
        self.close()

    def write(self, data: Any) -> int:
        if not self._slot.write(lambda share: io.FileIO.write(self, data[: int(share * len(data))])):
            raise OSError(errno.EIO, "the card failed")
        return len(data)
