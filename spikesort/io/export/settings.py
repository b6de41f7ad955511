"""What a user may say about an experiment that its result does not. Imports no numeric library."""

from __future__ import annotations

import re
from dataclasses import dataclass

from apicopter.errors import InputError
from apicopter.settings import Checked, setting

# An ISO 8601 duration in calendar units, or a range of them with an open end.
_DURATION = r"P(?=\d)(\d+Y)?(\d+M)?(\d+W)?(\d+D)?"
_AGE = re.compile(rf"{_DURATION}(/({_DURATION})?)?")


@dataclass(frozen=True, kw_only=True)
class Metadata(Checked):
    """What an NWB file says about the experiment."""

    help_section = "The experiment, for NWB"

    subject_id: str | None = setting(None, str, "The animal's name or number.")
    species: str | None = setting(None, str, "Its Latin name, such as 'Apis mellifera'.")
    sex: str | None = setting(None, str, "Female, male, other or unknown.", choices=("F", "M", "O", "U"))
    age: str | None = setting(None, str, "Its age, such as P21D for 21 days, or P20D/P30D for a range.")
    location: str | None = setting(None, str, "Where in the brain the wires were.")
    experimenter: str | None = setting(None, str, "Who recorded it, as 'Last, First'.")
    institution: str | None = setting(None, str, "Where it was recorded.")
    start_utc: str | None = setting(None, str, "When the first sample was taken, if the result does not say.")
    volts_per_unit: float | None = setting(
        None, float, "Volts at the electrode for a sample value of 1.", limits=(1e-12, 1000)
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.age is not None and not _AGE.fullmatch(self.age):
            raise InputError(f"--age is {self.age!r}: write 21 days as P21D, and a range as P20D/P30D")
