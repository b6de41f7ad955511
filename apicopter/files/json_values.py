"""How numbers stand in the JSON files that we write."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

SIGNIFICANT = ".6g"
DEGREES = ".6f"  # a tenth of a metre


def plain(value: Any, form: str) -> Any:
    """In types that strict JSON has, with null for what is not known."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item, DEGREES if key in ("lat", "lon") else form) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, form) for item in value]
    if isinstance(value, float):
        return float(format(value, form)) if math.isfinite(value) else None
    return value
