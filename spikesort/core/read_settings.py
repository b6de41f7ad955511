"""What a user may say about a recording that its file does not. Imports no numeric library."""

from __future__ import annotations

from dataclasses import dataclass, field

from apicopter.errors import InputError
from apicopter.settings import Checked, setting
from apicopter.tables.settings import TableSettings, decimal_setting


@dataclass(frozen=True, kw_only=True)
class ReadSettings(Checked):
    """How a recording is read."""

    help_section = "Reading the recording"

    rate: float | None = setting(
        None, float, "Frames per second, where the file does not say.", limits=(1, 1e7)
    )
    channels: int | None = setting(None, int, "Headerless files: interleaved channels.", limits=(1, 4096))
    dtype: str | None = setting(
        None, str, "Headerless files: the type of a sample, such as int16, uint16, int24 or float32."
    )
    byte_order: str | None = setting(
        None, str, "Headerless files: the byte order, little if unset.", choices=("little", "big")
    )
    header_bytes: int | None = setting(
        None, int, "Headerless files: bytes to skip at the start of each.", limits=(0, 2**31)
    )
    signal: str | None = setting(
        None, str, "MATLAB and NWB: the variables, or the series, with the samples. Found if unset."
    )
    rate_from: str | None = setting(
        None, str, "MATLAB and CSV: the variable or column with the rate or the times. Found if unset."
    )
    decimal: str | None = decimal_setting()
    use: str | None = setting(
        None, str, "The channels to use, counted from 0, such as 0,1. The neural ones if unset."
    )
    start_utc: str | None = setting(
        None, str, "When the first sample was taken, such as 2026-06-01T09:30:00Z, if the file does not say."
    )

    def used_channels(self, count: int) -> list[int]:
        """The numbers in `use`, for a file with `count` channels."""
        try:
            chosen = [int(number) for number in str(self.use).split(",")]
        except ValueError:
            raise InputError(
                f"--use is {self.use!r}: give channel numbers with commas, such as 0,1"
            ) from None
        if len(set(chosen)) < len(chosen) or not all(0 <= number < count for number in chosen):
            raise InputError(f"--use is {self.use!r}: name each channel once, from 0 to {count - 1}")
        return chosen


@dataclass(frozen=True)
class SpikeSettings:
    """How a file of spike times is read."""

    rate_hz: float | None = None
    """The sampling rate, for a file that counts in samples."""
    table: TableSettings = field(default_factory=TableSettings)
    forced: bool = False
    """The user's word that it holds spike times, as for an NWB file that holds a signal too."""
