"""An SD card, in place of ST's HAL_SD functions. Its sectors are a sparse file, which mtools can read."""

import os
import struct
import subprocess

SECTOR_BYTES = 512
SECTOR_S = 45e-6  # on four lines at 24 MHz
ACCESS_S, PROGRAM_S = 0.4e-3, 1e-3
TRANSFER, PROGRAMMING = 4, 7  # the card's states, in the SD specification


class Card:
    """A FAT32 card. Replace `busy_s` or `fails`, which are asked at each write."""

    def __init__(self, image, settings=None, gigabytes=8, cluster_bytes=32768):
        self.image = image
        self.busy_s, self.fails = lambda: PROGRAM_S, lambda: False
        with image.open("wb") as file:
            file.truncate(gigabytes << 30)
        _run("mkfs.vfat", "-F32", f"-s{cluster_bytes // SECTOR_BYTES}", image)
        if settings is not None:
            _run("mcopy", "-i", image, "-", "::SETTINGS.TXT", input=settings.encode())

    def copy(self, name, target, most_bytes=16 << 20):
        """The start of a file, without the hundreds of megabytes of room behind it."""
        with subprocess.Popen(["mcopy", "-i", self.image, f"::{name}", "-"], stdout=subprocess.PIPE) as mcopy:
            target.write_bytes(mcopy.stdout.read(most_bytes))
            mcopy.kill()
        return target

    def size(self, name):
        return int(_run("mdir", "-i", self.image, f"::{name}").split(name.replace(".", " "))[1].split()[0])

    def faults(self):
        """What fsck finds wrong with the file system."""
        check = subprocess.run(["fsck.vfat", "-n", self.image], capture_output=True, text=True)
        return check.stdout if check.returncode else ""


def _run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, **options).stdout.decode()


class Slot:
    def __init__(self, core, card):
        self.card = card
        self._core = core
        self._busy_until_s = 0.0

    def reset(self):
        replace = self._core.replace
        for name in ("HAL_SD_Init", "HAL_SD_DeInit", "HAL_SD_ConfigWideBusOperation"):
            replace(name)
        replace("HAL_SD_GetCardInfo", self._describe)
        replace("HAL_SD_ReadBlocks_DMA", self._read)
        replace("HAL_SD_WriteBlocks_DMA", self._write)
        replace("HAL_SD_GetCardState", self._state)

    def _describe(self, handle, info, *_):
        sectors = self.card.image.stat().st_size // SECTOR_BYTES
        self._core.uc.mem_write(info + 16, struct.pack("<4I", sectors, SECTOR_BYTES, sectors, SECTOR_BYTES))

    def _read(self, handle, buffer, sector, count):
        if not self.card:
            return 1
        with self.card.image.open("rb", buffering=0) as file:
            self._core.uc.mem_write(
                buffer, os.pread(file.fileno(), count * SECTOR_BYTES, sector * SECTOR_BYTES)
            )
        self._core.spend(ACCESS_S + count * SECTOR_S)
        return 0

    def _write(self, handle, buffer, sector, count):
        if not self.card or self.card.fails():
            return 1
        with self.card.image.open("r+b", buffering=0) as file:
            os.pwrite(
                file.fileno(), self._core.uc.mem_read(buffer, count * SECTOR_BYTES), sector * SECTOR_BYTES
            )
        self._busy_until_s = self._core.time_s + count * SECTOR_S + self.card.busy_s()
        return 0

    def _state(self, *_):
        return PROGRAMMING if self._core.time_s < self._busy_until_s else TRANSFER
