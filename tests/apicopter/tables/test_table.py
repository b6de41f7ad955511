import bz2
import csv
import gzip
import io
import lzma
import zipfile
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

from apicopter.files import lines
from apicopter.tables.reader import read_table
from spikesort import InputError, TableSettings

WANTED = {"time_s": (), "x_m": (), "note": ()}
TEXT = "time_s,x_m,note\n" + "".join(f"{row},{row * 7919 % 1000}.25,a\n" for row in range(3000))


def zipped(data, *others):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("a.csv", *others):
            archive.writestr(name, data)
    return packed.getvalue()


def in_two_frames(data):
    return zstandard.compress(data[: len(data) // 3]) + zstandard.compress(data[len(data) // 3 :])


PACKERS = [
    bytes,
    gzip.compress,
    bz2.compress,
    lambda data: lzma.compress(data, preset=0),
    in_two_frames,
    zipped,
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("table") / "table"

    def read(data, **settings):
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_table(path, WANTED, TableSettings(**settings))

    return read


@given(
    rows=st.lists(
        st.tuples(st.none() | st.integers(-(10**8), 10**8), st.text('aü ,;"€', max_size=5)),
        min_size=1,
        max_size=6,
    ),
    marks=st.sampled_from([",.", ",,", ";,", ";.", "\t.", "\t,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], [["Flug über das Feld"], []]]),
    unit=st.sampled_from([("x_m", 1), (" X (feet)", 0.3048), ("x [cm]", 0.01)]),
    missing=st.sampled_from(["", "NA", "#N/A"]),
    pack=st.sampled_from(PACKERS),
)
def test_a_table_gives_what_was_written_however_it_was_saved(
    read, rows, marks, encoding, end, title, unit, missing, pack
):
    writer = csv.writer(text := io.StringIO(), delimiter=marks[0], lineterminator=end)
    writer.writerows([*title, [unit[0], "other", "Note", "TIME_S"]])
    for number, (cents, note) in enumerate(rows):
        writer.writerow(
            [missing if cents is None else f"{cents / 100:.2f}".replace(".", marks[1]), 1, note, number]
        )
    table = read(pack(text.getvalue().encode(encoding)))
    expected = np.array([cents for cents, _ in rows], float) / 100 * unit[1]
    np.testing.assert_allclose(table.numbers("x_m"), expected, rtol=1e-12)
    assert table.cells["note"] == [note.strip() for _, note in rows]
    assert table.numbers("time_s").tolist() == list(range(len(rows)))
    assert table.warnings == ()


@given(st.sampled_from(PACKERS), st.integers(0, 150), st.integers(0, 9), st.binary(max_size=4))
def test_a_damaged_table_is_read_or_refused_and_never_crashes(read, pack, at, lost, added):
    data = pack(TEXT[:120].encode())
    with suppress(InputError):
        table = read(data[:at] + added + data[at + lost :])
        assert all(len(cells) == len(table.lines) for cells in table.cells.values())


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, in_two_frames])
def test_a_cut_compressed_table_gives_its_whole_rows_with_a_warning(read, pack):
    table = read(pack(TEXT.encode())[:-200])
    assert len(table.lines) > 900
    assert table.numbers("x_m").tolist() == [row * 7919 % 1000 + 0.25 for row in range(len(table.lines))]
    assert "cut short" in table.warnings[0]


@pytest.mark.parametrize("pack", PACKERS[1:])
def test_a_table_that_unpacks_past_the_limit_is_refused(read, pack, monkeypatch):
    monkeypatch.setattr(lines, "MAX_BYTES", 10**5)
    with pytest.raises(InputError, match="unpacks to over"):
        read(pack(b"0" * 200_000))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zipped(b"a", "b.csv"), "holds 2 files"),
        (zipped(b"a", "[Content_Types].xml"), "save the table as CSV"),
        ("time_s,x_m,note" + ",a" * 5000, "over 5000 columns"),
    ],
    ids=["archive", "workbook", "wide"],
)
def test_what_is_not_one_table_of_a_usual_size_is_refused(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("text", "flag", "settings", "x_m"),
    [
        ("time_s;x_m;note\n0;1,234;a\n", "`decimal`", {"decimal": "comma"}, 1.234),
        ("time_s;x_m;note\n0;1,234;a\n", "`decimal`", {"decimal": "point"}, 1234),
        ("time_s;x_m;note\n0,5;1.234;0.5\n", "`decimal`", {"decimal": "comma"}, 1234),
        ("time_s,x_m,X (m),note\n0,1,2,a\n", "`columns` x_m=2", {"columns": "x_m=3"}, 2),
        ("Zeit;Weg (cm);note\n0;5;a\n", "`columns`", {"columns": "time_s=zeit, x_mm=Weg (cm)"}, 0.005),
        ("0;5,5;a\n", "`columns`", {"columns": "time_s=1,x_ft=2,note=3"}, 1.6764),
    ],
)
def test_the_flag_that_a_refusal_names_settles_it(read, text, flag, settings, x_m):
    with pytest.raises(InputError, match=flag):
        read(text).numbers("x_m")
    assert read(text, **settings).numbers("x_m") == pytest.approx([x_m])


@pytest.mark.parametrize("text", ["time,x,note\ns,cm,\n0,250,a\n", "time_s,x_m,note\n0,2500 mm,a\n"])
def test_units_may_stand_in_their_own_row_or_in_the_cells(tmp_path, text):
    (path := tmp_path / "t").write_text(text)
    assert read_table(path, WANTED | {"time_s": ("time",), "x_m": ("x",)}).numbers("x_m").tolist() == [2.5]


def test_zero_bytes_and_unquoted_commas_in_other_columns_do_no_harm(read):
    table = read("time_s,x_m,note,tip,flag\n0,1.5,a,\0\0,0\n1,2.5,a,Wind, land now,0\n")
    assert table.numbers("x_m").tolist() == [1.5, 2.5]


def test_too_many_lines_are_refused(read, monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINES", 1000)
    with pytest.raises(InputError, match="over 1000 lines"):
        read(TEXT)


def test_a_named_code_page_is_used(read):
    assert read("time_s,x_m,note\n0,1,пчела\n".encode("cp1251"), encoding="cp1251").cells["note"] == ["пчела"]


def test_day_and_month_are_settled_by_another_row_or_by_the_flag(read):
    text, june = (
        "time_s,x_m,note\n0,0,12/06/2026 23:59\n",
        datetime(2026, 6, 12, 23, 59, tzinfo=UTC).timestamp(),
    )
    with pytest.raises(InputError, match="`date_order`"):
        read(text).unix_times_s("note")
    assert read(text, date_order="dmy").unix_times_s("note").tolist() == [june]
    assert read(text + "0,0,13/06/2026 00:00\n").unix_times_s("note").tolist() == [june, june + 60]


@given(
    st.datetimes(datetime(2000, 1, 1), datetime(2099, 1, 1)),
    st.sampled_from(
        ["%d %b %Y %H:%M:%S", "%A, %B %d, %Y %I:%M:%S %p", "%d-%b-%y %H:%M:%S", "%d.%m.%y %H:%M:%S"]
    ),
)
def test_dates_in_words_read_as_strftime_wrote_them(read, moment, form):
    table = read(f"time_s;x_m;note\n0;0;{moment:{form}}\n")
    assert table.unix_times_s("note")[0] == moment.replace(tzinfo=UTC, microsecond=0).timestamp()


def test_the_real_ant_path_has_the_values_of_its_own_cells(shared):
    path = shared / "data/behaviour/ant_path.csv"
    header, *rows = csv.reader(path.read_text().splitlines(), delimiter=";")
    names = [heading.lower() for heading in header[-3:]]
    table = read_table(path, {f"c{at}": (name.replace(".", "_"),) for at, name in enumerate(names)})
    expected = [[np.nan if cell == "NA" else float(cell) for cell in row[-3:]] for row in rows]
    np.testing.assert_array_equal(np.transpose([table.numbers(f"c{at}") for at in range(3)]), expected)
