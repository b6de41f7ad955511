"""ArduPilot's on-board `.BIN` logs.

pymavlink decodes the records. They are walked here because its own reader prints on damage, partly from C.
"""

from __future__ import annotations

import mmap
import struct
from collections import defaultdict
from pathlib import Path

from pymavlink.DFReader import FORMAT_TO_STRUCT, DFFormat, DFMessage

from apicopter.files.inputs import label, open_input
from apicopter.tables.settings import TableSettings
from spikesort.core.track import Track
from spikesort.io.logs.ardupilot import ORDER, WANTED, Record, track_of
from spikesort.io.registry import Format, signed

SYNC = b"\xa3\x95"
HEADER_BYTES = 3
FMT_ID, FMT_BODY = 0x80, struct.Struct("<BB4s16s64s")
# Logs on flash chips end in up to a page of padding, which is no damage.
PAGE_BYTES = 528


def read_dataflash(path: Path) -> Track:
    with open_input(path) as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return track_of(path, *_records(data, label(path)))


def _records(data: mmap.mmap, name: str) -> tuple[dict[str, list[Record]], list[str]]:
    lengths, formats = {FMT_ID: HEADER_BYTES + FMT_BODY.size}, {}
    records: dict[str, list[Record]] = defaultdict(list)
    at, used, size, cut = data.find(SYNC), 0, len(data), False
    while 0 <= at <= size - HEADER_BYTES:
        kind = data[at + 2]
        end = at + lengths.get(kind, 0)
        cut = end > size
        # Records have no checksum, so one counts only if the next begins where it ends.
        if end < at + HEADER_BYTES or cut or not SYNC.startswith(data[end : end + 2]):
            at = data.find(SYNC, at + 1)
            continue
        if kind == FMT_ID:
            number, length, *texts = FMT_BODY.unpack_from(data, at + HEADER_BYTES)
            title, codes, columns = (text.partition(b"\0")[0].decode("latin-1") for text in texts)
            if (
                lengths.setdefault(number, length) == length
                and title in WANTED
                and _fits(codes, columns, length)
            ):
                formats[number] = DFFormat(number, title, length, codes, columns)
        elif form := formats.get(kind):
            values = struct.unpack_from(form.msg_struct, data, at + HEADER_BYTES)
            records[form.name].append(DFMessage(form, list(values), True, None).to_dict() | {ORDER: at})
        used += end - at
        at = end
    if size - used > PAGE_BYTES:
        return records, [f"{name} is damaged: {size - used} bytes of it are left out."]
    return records, [f"{name} is cut short: what it holds is used."] if cut else []


def _fits(codes: str, columns: str, length: int) -> bool:
    if not set(codes) <= FORMAT_TO_STRUCT.keys() or len(columns.split(",")) != len(codes):
        return False
    return (
        HEADER_BYTES + struct.calcsize("<" + "".join(FORMAT_TO_STRUCT[code][0] for code in codes)) == length
    )


FORMATS: list[Format[TableSettings, Track]] = [
    signed(
        "an ArduPilot flight log",
        rb"\xa3\x95\x80|.*\xa3\x95\x80\x80\x59FMT\x00",
        lambda path, _: read_dataflash(path),
    )
]
