"""The tables of `compare`."""

from __future__ import annotations

from apicopter.tables.csv_text import numbers, write_csv
from behaviour.comparison.figure import draw_comparison
from behaviour.comparison.result import Comparison
from behaviour.comparison.settings import CompareSettings
from behaviour.output import Output

QUANTILES = {"min_s": 0, "lower_quartile_s": 0.25, "median_s": 0.5, "upper_quartile_s": 0.75, "max_s": 1}
FORM = ".6g"


def write_comparison(made: Output, result: Comparison, settings: CompareSettings) -> None:
    groups, pairs = result.groups, result.contrasts
    write_csv(
        made.path / "groups.csv",
        {
            "group": [group.name for group in groups],
            "bees": [len(group.times_s) for group in groups],
            "lost": [group.lost for group in groups],
            **{
                name: numbers([g.quantile_s(share) for g in groups], FORM)
                for name, share in QUANTILES.items()
            },
        },
    )
    figures = {
        "p_adjusted": [pair.p_adjusted for pair in pairs],
        "p": [pair.p for pair in pairs],
        "effect": [pair.effect.value for pair in pairs],
        "effect_low": [pair.effect.low for pair in pairs],
        "effect_high": [pair.effect.high for pair in pairs],
        "shift_s": [pair.shift_s.value for pair in pairs],
        "shift_low_s": [pair.shift_s.low for pair in pairs],
        "shift_high_s": [pair.shift_s.high for pair in pairs],
        "paper_p_shorter": [pair.paper_p.shorter for pair in pairs],
        "paper_p_longer": [pair.paper_p.longer for pair in pairs],
    }
    write_csv(
        made.path / "comparisons.csv",
        {
            "first": [pair.first for pair in pairs],
            "second": [pair.second for pair in pairs],
            "test": ["Wilcoxon signed-rank" if pair.is_paired else "Mann-Whitney" for pair in pairs],
            "bees_first": [pair.bees[0] for pair in pairs],
            "bees_second": [pair.bees[1] for pair in pairs],
            "verdict": [pair.verdict for pair in pairs],
            **{name: numbers(values, FORM) for name, values in figures.items()},
            "paper_u": numbers([pair.paper_u for pair in pairs], ".10g"),
        },
    )
    draw_comparison(made, result, settings)
    made.warnings += result.warnings
    made.results["comparisons"] = [
        {"first": pair.first, "second": pair.second, "verdict": pair.verdict, "p_adjusted": pair.p_adjusted}
        for pair in pairs
    ]
