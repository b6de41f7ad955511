"""The SD card: mounting it, making each recording's file, and finding that file again after an error."""

from firmware import card
from firmware.native import TYPE_CHECKING, const, copy, elapsed_ms

if TYPE_CHECKING:
    from typing import Any

READY = const(0)
MISSING = const(1)
FULL = const(2)
FAILING = const(3)
UNREADABLE = const(4)  # no FAT file system

_MOST_BLOCKS = const(250_000)  # keeps every position in a file a small integer
_FEWEST_BLOCKS = const(256)  # a card with less room is full
_GROW_CLUSTERS = const(128)  # at a time: one sector of a FAT32
_FLUSH_BLOCKS = const(8)  # past its room, a file's length is saved this often: 0.2 s at 40 kHz
_LAST_NUMBER = const(99_999)
_RETRY_MS = const(50)
_ENOSPC = const(28)


class Storage:
    """Never raises for a fault of the card: `state` tells of it, and `errno` of the last one."""

    def __init__(self, port: "Any") -> None:
        self._port = port
        self._card = port.SDCard()
        self._file: Any = None
        self.growing: Any = None  # the same file, opened again at its end, while its room is being made
        self.mounted = False
        self.root = port.ROOT
        self.state = MISSING
        self.number = self.blocks = self.limit = self.errors = self.errno = self.slowest_ms = 0
        self._free_blocks = self._room = self._goal = self._step = self._grown = self._failures = (
            self._failed_ms
        ) = 0
        self._identity = bytearray(card.HEADER_BYTES)
        self.changed = False  # the file being written is not on the card that is now in the slot

    @property
    def free_mb(self) -> int:
        """What can still be recorded, which includes the unused room of the running file."""
        unused = 0 if self._file is None else self._room - self.blocks
        return (self._free_blocks + unused) // (2**20 // card.BLOCK_BYTES)

    def poll(self) -> bool:
        """Follow the slot between recordings. True if a card has just been mounted."""
        if not self._card.present():
            self._unmount()
            self.state = MISSING
        elif self.state not in (READY, FULL):
            try:
                self._mount()
                self._measure()
                return True
            except OSError:
                self.state = UNREADABLE
        return False

    def choose_name(self) -> bool:
        """Set `number` above that of every recording on the card. False if no file can be made."""
        if self.state == READY:
            try:
                self._measure()
                self.number = 1
                for entry in self._port.ilistdir(self.root):
                    self.number = max(self.number, card.file_number(entry[0]) + 1)
                if self.number > _LAST_NUMBER:
                    self.state = FULL
            except OSError as error:
                self._fail(error)
        self.blocks = self.slowest_ms = self._failures = 0
        self.changed = False
        return self.state == READY

    def create(self, first: bytearray, blocks: int, feed: "Any") -> bool:
        """Make the file with its first block. `grow` goes on to make room for `blocks`."""
        self.limit = min(self._free_blocks, _MOST_BLOCKS)
        copy(self._identity, 0, first, 0, card.HEADER_BYTES)
        try:
            # The first block goes before the room, which may hold whole deleted recordings.
            self._file = self._port.open(self._path(), "xb")
            self._file.write(first)
            self._file.flush()
            self.growing = self._port.open(self._path(), "r+b")
        except OSError as error:
            self._fail(error)
            return False
        feed()
        self._free_blocks -= 1
        self._room = self._grown = self.blocks = 1
        self._goal = min(blocks, self.limit)
        self.grow()
        return self._file is not None

    def grow(self) -> None:
        """Add to the file's room, so that later writes need not touch the FAT.

        All of it at once would delay the start by a second. One handle could not do this between its writes,
        since each seek backwards walks the FAT from the file's start.
        """
        try:
            if self._grown + self._step >= self._goal:
                self._hand_over(self._goal)
                self._file.seek(self.blocks * card.BLOCK_BYTES)
            elif self._room - self.blocks < self._step // 2:
                self._extend(self.growing, self._grown + self._step)
            else:  # saving the length would take four more writes, and can wait
                self._grown += self._step
                self.growing.seek(self._grown * card.BLOCK_BYTES)
        except OSError as error:
            self._fail(error)

    def ready(self) -> bool:
        """Whether a block can be written. After an error, this restarts the card and reopens the file."""
        if self._file is not None:
            return True
        if self.state == FULL or (
            self._failures > 1 and elapsed_ms(self._port.ticks_ms(), self._failed_ms) < _RETRY_MS
        ):
            return False
        try:
            self._mount()
            # Another card may hold an older recording under the same name.
            self.changed = not self._reopen()
            self.state = READY
        except OSError as error:
            self._fail(error)
        return self._file is not None

    def write(self, block: bytearray) -> bool:
        """Write the next block, once `ready`."""
        began_ms = self._port.ticks_ms()
        try:
            self._file.write(block)
            if self.blocks >= self._room and self.blocks % _FLUSH_BLOCKS == 0:
                self._file.flush()
        except OSError as error:
            self._fail(error)
            if self._failures % 2 == 0:  # twice at one place: a bad spot, to step over
                self.blocks += 1
            return False
        self.slowest_ms = max(self.slowest_ms, elapsed_ms(self._port.ticks_ms(), began_ms))
        self.blocks += 1
        self._failures = 0
        return True

    def close(self) -> None:
        try:
            if self.growing:
                self._hand_over(0)
        except OSError:
            self.state = FAILING
        file, self._file = self._file, None
        if file is not None:
            try:
                file.close()
            except OSError:
                self.state = FAILING

    def _hand_over(self, blocks: int) -> None:
        """Keep only the handle that knows the whole length."""
        file, self._file, self.growing = self._file, self.growing, None
        file.close()  # which stores the shorter length, so the other handle has to store its own again
        self._extend(self._file, max(blocks, self._grown + 1))

    def _extend(self, file: "Any", blocks: int) -> None:
        blocks = max(blocks, self.blocks + 1)
        file.seek(blocks * card.BLOCK_BYTES)
        file.flush()
        self._free_blocks -= blocks - self._room
        self._room = self._grown = blocks

    def _reopen(self) -> bool:
        name = card.FILE_NAME % self.number
        sizes = [entry[3] for entry in self._port.ilistdir(self.root) if entry[0] == name]
        if not sizes:
            return False
        self._file = self._port.open(self._path(), "r+b")
        if self._identity != self._file.read(card.HEADER_BYTES):
            self.close()
            return False
        # An error while the room was being made may have left less of it.
        lost = max(0, self._room - sizes[0] // card.BLOCK_BYTES)
        self._free_blocks += lost
        self._room -= lost
        self._file.seek(self.blocks * card.BLOCK_BYTES)
        return True

    def _path(self) -> str:
        return self.root + "/" + card.FILE_NAME % self.number

    def _measure(self) -> None:
        _, cluster_bytes, _, free_clusters = self._port.statvfs(self.root)[:4]
        self._free_blocks = cluster_bytes * free_clusters // card.BLOCK_BYTES
        self._step = _GROW_CLUSTERS * cluster_bytes // card.BLOCK_BYTES
        self.state = READY if self._free_blocks >= _FEWEST_BLOCKS else FULL

    def _mount(self) -> None:
        self._unmount()
        self._port.gc.collect()  # so that the new volume takes the old one's place
        self._card.power(False)
        self._card.power(True)
        self._port.mount(self._card, self.root)
        self.mounted = True

    def _unmount(self) -> None:
        if self.mounted:
            self.mounted = False
            self._port.umount(self.root)

    def _fail(self, error: OSError) -> None:
        self.close()
        self.errno = error.errno or 0
        self.errors += 1
        self._failures += 1
        self._failed_ms = self._port.ticks_ms()
        self.state = FULL if self.errno == _ENOSPC else FAILING if self._card.present() else MISSING
