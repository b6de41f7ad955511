"""The tables, figures and summary of `dance`."""

from __future__ import annotations

from dataclasses import asdict
from datetime import timedelta
from pathlib import Path

import numpy as np

from apicopter.tables.csv_text import numbers, write_csv
from apicopter.tables.utc import format_utc
from behaviour import circular
from behaviour.dancing.curve import PUBLISHED
from behaviour.dancing.decoding import Decoded
from behaviour.dancing.figures import draw_curve, draw_map, draw_performances
from behaviour.dancing.result import Dancing
from behaviour.output import Output

CONSTANTS = ("intercept_s", "slope_s_per_km", "decay_per_km")


def write_dancing(made: Output, result: Dancing) -> None:
    _write_dances(made.path / "dances.csv", result.dances)
    made.warnings += result.warnings
    made.results = {"dances": len(result.dances), "curve": asdict(result.curve)}
    if fit := result.fit:
        fitted = asdict(fit.curve)
        made.results["fit"] = fitted | {"dances": len(fit.distance_m), "residual_sd_s": fit.residual_sd_s}
        write_csv(
            made.path / "curve.csv",
            {
                "constant": CONSTANTS,
                "fitted": numbers((fitted[name] for name in CONSTANTS), ".4f"),
                "standard_error": numbers(fit.standard_errors, ".4f"),
                "published": numbers((getattr(PUBLISHED, name) for name in CONSTANTS), ".4f"),
            },
        )
    with made.figure("curve", 5.5, 3.8) as figure:
        draw_curve(figure, result)
    if any(np.isfinite(dance.lat) for dance in result.dances):
        with made.figure("map", 5, 5) as figure:
            draw_map(figure, result.dances)
    if result.performances:
        _write_performances(made.path, result)
        with made.figure("dances", max(2.9 * len(result.performances), 4), 6.2) as figure:
            draw_performances(figure, result)
        made.results["simulated"] = [
            asdict(circular.describe(one.angle_deg)) | {"divergence_deg": one.divergence_deg}
            for one in result.performances
        ]


def _write_dances(path: Path, dances: tuple[Decoded, ...]) -> None:
    seen = [dance.seen for dance in dances]
    write_csv(
        path,
        {
            "dance": [one.dance for one in seen],
            "bee": [one.bee for one in seen],
            "rows": [one.rows for one in seen],
            "duration_s": numbers((dance.duration_s for dance in dances), ".4f"),
            "distance_m": numbers((dance.distance_m for dance in dances), ".1f"),
            "known_distance_m": numbers((one.distance_m for one in seen), ".1f"),
            "angle_deg": numbers((one.angle_deg for one in seen), ".2f"),
            "vector_length": numbers((one.vector_length for one in seen), ".3f"),
            "utc": [format_utc(one.utc) if one.utc else "" for one in seen],
            "sun_azimuth_deg": numbers((round(dance.sun_azimuth_deg, 2) % 360 for dance in dances), ".2f"),
            "bearing_deg": numbers((round(dance.bearing_deg, 2) % 360 for dance in dances), ".2f"),
            "food_lat": numbers((dance.lat for dance in dances), ".6f"),
            "food_lon": numbers((dance.lon for dance in dances), ".6f"),
            "notes": ["; ".join(dance.notes) for dance in dances],
        },
    )


def _write_performances(folder: Path, result: Dancing) -> None:
    """waggles.csv is a table that `dance` reads."""
    pairs = [(dance.seen, one) for dance, one in zip(result.dances, result.performances, strict=True)]
    waggles = [(seen, one, number) for seen, one in pairs for number in range(len(one.start_s))]
    write_csv(
        folder / "waggles.csv",
        {
            "dance": [seen.dance for seen, _, _ in waggles],
            "waggle": [number + 1 for _, _, number in waggles],
            "start_s": numbers((one.start_s[number] for _, one, number in waggles), ".2f"),
            "duration_s": numbers((one.duration_s for _, one, _ in waggles), ".2f"),
            "angle_deg": numbers((one.angle_deg[number] for _, one, number in waggles), ".2f"),
            "return": ["right" if one.turns_right[number] else "left" for _, one, number in waggles],
            "utc": [
                format_utc(seen.utc + timedelta(seconds=round(one.start_s[number], 2))) if seen.utc else ""
                for seen, one, number in waggles
            ],
            "hive_lat": numbers((seen.hive[0] if seen.hive else None for seen, _, _ in waggles), ".6f"),
            "hive_lon": numbers((seen.hive[1] if seen.hive else None for seen, _, _ in waggles), ".6f"),
        },
    )
    position_mm = 1000 * np.concatenate([one.position_m for _, one in pairs])
    write_csv(
        folder / "path.csv",
        {
            "dance": [seen.dance for seen, one in pairs for _ in one.time_s],
            "time_s": numbers(np.concatenate([one.time_s for _, one in pairs]), ".2f"),
            "right_mm": numbers(position_mm.imag, ".2f"),
            "up_mm": numbers(position_mm.real, ".2f"),
            "heading_deg": numbers(np.concatenate([one.heading_deg for _, one in pairs]), ".1f"),
            "waggle": np.concatenate([one.waggle for _, one in pairs]).tolist(),
        },
    )
