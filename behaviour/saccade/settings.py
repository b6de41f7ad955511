"""The settings of `behaviour saccades`. This module imports no numeric library."""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.errors import InputError
from apicopter.settings import Checked, setting

PARTS = ("thorax", "head")
CLASSIFIERS = ("forest", "tree")


@dataclass(frozen=True, kw_only=True)
class SaccadeSettings(Checked):
    """The thresholds and the model of `saccades` and `train_saccades`.

    Parameters
    ----------
    high_deg_s
        A saccade turns faster than this.
    low_deg_s
        It lasts while it turns faster than this.
    part
        What was tracked. It matters with `model`, or if a file has both. It is `thorax` or `head`.
    classifier
        With `model`: what finds the head's saccades from the thorax. It is `forest` or `tree`.

    Examples
    --------
    >>> settings = SaccadeSettings(part="head", high_deg_s=400, low_deg_s=200)

    References
    ----------
    The thresholds are those of Odenthal et al. (2021), Front. Behav. Neurosci. 14:610029, section 2.2.1, for
    a bumblebee's head.
    """

    high_deg_s: float = setting(372.42, float, "A saccade turns faster than this.", limits=(10, 5000))
    low_deg_s: float = setting(200.54, float, "It lasts while it turns faster than this.", limits=(5, 5000))
    part: str = setting(
        "thorax", str, "What was tracked. It matters with --model, or if a file has both.", choices=PARTS
    )
    classifier: str = setting(
        "forest", str, "With --model: what finds the head's saccades from the thorax.", choices=CLASSIFIERS
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low_deg_s > self.high_deg_s:
            raise InputError(
                f"--low-deg-s is {self.low_deg_s:g}, above --high-deg-s at {self.high_deg_s:g}: lower it"
            )
