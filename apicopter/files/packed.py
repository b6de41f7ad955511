"""Text files that were compressed with gzip, bzip2, xz, Zstandard or zip."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from apicopter.errors import InputError

PIECE_BYTES = 1 << 16
# Zstandard cannot be told to stop early, but this many bytes unpack to 32 MB at most.
ZSTD_PIECE_BYTES = 1024
Unpacker = Callable[[IO[bytes]], Iterator[bytes]]


def unpacker(head: bytes) -> Unpacker | None:
    """What unpacks the file that starts with these bytes, if it is compressed."""
    return next((unpack for start, unpack in _UNPACKERS.items() if re.match(start, head)), None)


def unpack_into(target: IO[bytes], pieces: Iterator[bytes], path: Path, max_bytes: int) -> bool:
    """Write what a compressed file holds, and return whether it was whole."""
    try:
        for piece in pieces:
            target.write(piece)
            if target.tell() > max_bytes:
                raise InputError(
                    f"{path} unpacks to over {max_bytes // 10**6} MB: keep only the rows that you need"
                )
    except EOFError:
        return False
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} cannot be unpacked ({error}): copy it again, or unpack it first") from None
    return True


def _pieces(stream: gzip.GzipFile | bz2.BZ2File | lzma.LZMAFile) -> Iterator[bytes]:
    with stream:
        while piece := stream.read1(PIECE_BYTES):
            yield piece


def _zstd(file: IO[bytes]) -> Iterator[bytes]:
    import zstandard

    frame = zstandard.ZstdDecompressor().decompressobj()
    while packed := frame.unused_data or file.read(ZSTD_PIECE_BYTES):
        if frame.eof:
            frame = zstandard.ZstdDecompressor().decompressobj()
        try:
            yield frame.decompress(packed)
        except zstandard.ZstdError as error:
            raise ValueError(error) from None
    if not frame.eof:
        raise EOFError


def _zip(file: IO[bytes]) -> Iterator[bytes]:
    with zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", name)]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise InputError(f"{file.name} is a workbook or a document: save the table as CSV")
        if len(names) != 1:
            raise InputError(f"{file.name} holds {len(names)} files: unpack it and give one of them")
        with archive.open(names[0]) as member:
            while piece := member.read(PIECE_BYTES):
                yield piece


_UNPACKERS: dict[bytes, Unpacker] = {
    rb"\x1f\x8b\x08": lambda file: _pieces(gzip.GzipFile(fileobj=file)),
    rb"BZh[1-9]1AY&SY": lambda file: _pieces(bz2.BZ2File(file)),
    rb"\xfd7zXZ\x00": lambda file: _pieces(lzma.LZMAFile(file)),  # noqa: SIM115, _pieces closes it
    rb"\x28\xb5\x2f\xfd": _zstd,
    rb"PK\x03\x04": _zip,
}
