import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware import settings

TEXT = "# für Bienen\nRate_Hz = 30000  # fast\n\n  converter=LTC1864\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(encoding, ending):
    read = settings.parse(TEXT.replace("\n", ending).encode(encoding))
    assert (read.rate_hz, read.converter, read.bad_line) == (30_000, "ltc1864", 0)


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("rate_hz = 40001", "rate_hz must be 20000 to 40000, in digits"),
        ("rate_hz = 40,000", "rate_hz must be 20000 to 40000, in digits"),
        ("rate_hz = \u221240000", "use plain letters and digits"),
        ("rate_hz: 40000", "write name = value"),
        ("rate = 40000", "no setting is called rate"),
        ("start = now", "start must be arming or manual or power"),
    ],
)
def test_a_bad_line_is_named_and_changes_nothing(line, problem):
    read = settings.parse(f"minutes = 5\r\n{line}\r\nnonsense".encode())
    assert (read.minutes, read.rate_hz, read.bad_line, read.problem) == (5, 40_000, 2, problem)


def test_a_line_may_be_padded_to_any_width():
    read = settings.parse(b" " * 300 + b"minutes" + b"\t" * 300 + b"= 7" + b" " * 300 + b"\n\n" + b"x" * 300)
    assert (read.minutes, read.bad_line) == (7, 3)


def test_a_file_too_long_for_the_board_is_refused():
    assert settings.parse(b"#" * 2049).bad_line == 1


@given(st.lists(st.sampled_from([b"rate_hz", b"=", b"\n", b"3", b"0000"]) | st.binary(max_size=4)))
def test_any_bytes_give_usable_settings(pieces):
    assert 20_000 <= settings.parse(b"".join(pieces)).rate_hz <= 40_000
