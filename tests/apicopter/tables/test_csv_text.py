import csv
import re
from pathlib import Path

from hypothesis import example, given
from hypothesis import strategies as st

from apicopter.tables.csv_text import numbers, write_csv

ROOT = Path(__file__).parents[3]


@given(st.text('=+-@\uff1d;,"\t\r\n a'), st.sampled_from(",\t"))
@example("-1+cmd|' /C calc'!A0", ",")
@example("fine,=1+1", "\t")
def test_no_heading_or_cell_starts_a_formula_however_it_is_split(tmp_path_factory, text, delimiter):
    path = tmp_path_factory.getbasetemp() / "unguarded.csv"
    write_csv(path, {"unit": [0], text: [text]}, delimiter=delimiter)
    for split in ",;\t":
        for row in csv.reader(path.read_text(encoding="utf-8").splitlines(), delimiter=split):
            assert not any(cell.lstrip().startswith(tuple("=+-@\uff1d")) for cell in row)


def test_negative_numbers_stay_numbers(tmp_path):
    write_csv(tmp_path / "numbers.csv", {"a": numbers([-1.5, -2e-7], ".6g"), "b": [-3, 4]})
    assert (tmp_path / "numbers.csv").read_text() == "a,b\n-1.5,-3\n-2e-07,4\n"


def test_the_product_has_no_other_writer_of_tables():
    writers = re.compile(r"csv\.(Dict)?[wW]riter|savetxt|\.to_csv\(")
    sources = [
        path
        for package in ("apicopter", "spikesort", "ground", "behaviour")
        for path in (ROOT / package).rglob("*.py")
    ]
    assert [path.name for path in sources if writers.search(path.read_text(encoding="utf-8"))] == [
        "csv_text.py"
    ]
