"""A card of sectors under MicroPython's own FAT driver. Only MicroPython can import this."""
# mypy: ignore-errors
# ruff: noqa: PTH123, SIM115

import os

import vfs

from ground.sim.board.slot import EIO, Card, Slot

_SECTOR_BYTES = 512
_IOCTL_BLOCK_COUNT, _IOCTL_BLOCK_SIZE = 4, 5


class FatCard(Card):
    """Its sectors are kept in the sparse file `image`. From 8 GiB up it is FAT32."""

    def __init__(self, image: str, capacity_bytes: int = 8 << 30, formatted: bool = True) -> None:
        super().__init__()
        self._sectors = capacity_bytes // _SECTOR_BYTES
        self._image = open(image, "w+b")
        self._image.seek(capacity_bytes - 1)
        self._image.write(b"\0")
        if formatted:
            vfs.VfsFat.mkfs(self)

    def on_pc(self) -> vfs.VfsFat:
        """The card's file system, as a card reader gives it."""
        return vfs.VfsFat(self)

    def readblocks(self, sector: int, buffer: bytearray) -> None:
        self._image.seek(sector * _SECTOR_BYTES)
        self._image.readinto(buffer)

    def writeblocks(self, sector: int, buffer: bytearray) -> None:
        self._image.seek(sector * _SECTOR_BYTES)
        self._image.write(buffer)

    def ioctl(self, operation: int, argument: int) -> int:
        return {_IOCTL_BLOCK_COUNT: self._sectors, _IOCTL_BLOCK_SIZE: _SECTOR_BYTES}.get(operation, 0)


class Device:
    """The block device behind the slot. A power cut stores only some of a write's sectors, each one whole."""

    def __init__(self, slot: Slot) -> None:
        self._slot = slot

    def readblocks(self, sector: int, buffer: bytearray) -> int | None:
        card = self._slot.read()
        return card.readblocks(sector, buffer) if card else -EIO

    def writeblocks(self, sector: int, buffer: bytearray) -> int:
        card = self._slot.card()

        def store(share: float) -> None:
            size = int(share * len(buffer)) // _SECTOR_BYTES * _SECTOR_BYTES
            card.writeblocks(sector, memoryview(buffer)[:size])

        return 0 if self._slot.write(store) else -EIO

    def ioctl(self, operation: int, argument: int) -> int:
        card = self._slot.card()
        if operation == _IOCTL_BLOCK_SIZE:
            return _SECTOR_BYTES
        return card.ioctl(operation, argument) if card else -1


class Files:
    """MicroPython's own file functions."""

    def __init__(self, slot: Slot, root: str) -> None:
        self.open = open
        for name in ("ilistdir", "listdir", "remove", "stat", "statvfs"):
            setattr(self, name, getattr(os, name))
        self.umount = vfs.umount
        self.device = Device(slot)
        if any(point == root for _, point in vfs.mount()):  # from before the last reset
            vfs.umount(root)

    def mount(self, slot: Slot, root: str) -> None:
        vfs.mount(self.device, root)
