"""What a result means, in plain words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from spikesort.core.diagnosis import Diagnosis, Fault
from spikesort.flight.link import ALPHA

if TYPE_CHECKING:
    from spikesort.core.sorting import Sorting, Unit
    from spikesort.flight.result import Flight, Link


@dataclass(frozen=True, kw_only=True)
class Verdict:
    usable: Literal["yes", "partly", "no"]
    headline: str
    findings: tuple[str, ...]
    warnings: tuple[str, ...]


def judge(sorting: Sorting, flight: Flight | None = None, warnings: Iterable[str] = ()) -> Verdict:
    """Say whether the recording is usable, which units are good, and which follow turns."""
    good, multi, noise = (
        [unit for unit in sorting.units if unit.quality == quality] for quality in ("good", "multi", "noise")
    )
    usable: Literal["yes", "partly", "no"]
    findings = []
    if not sorting.has_signal:
        usable = "partly"
        headline = f"Spike times of {count(len(sorting.units), 'unit')}, analysed without their signal."
        findings.append(
            "Not checked: whether the motors' noise made a link, how well units are isolated, and how many "
            "spikes are missed or false. Ratings are the file's own, and a unit without one counts as multi."
        )
    elif good:
        usable, headline = "yes", f"The recording is usable: it holds {count(len(good), 'good unit')}."
        checks = "the checks for a single neuron."
        findings.append(_are(good, f"is good: it passes {checks}", f"are good: each passes {checks}"))
    elif multi:
        usable, headline = "partly", "The recording is of limited use: it has no good unit."
    else:
        usable, headline = "no", "The recording is not usable: no neuron was found."
        findings.append("The traces and the noise below may show the cause.")
    if multi and sorting.has_signal:
        caveat = "may mix neurons, hold noise or lack spikes."
        findings.append(_are(multi, f"is multi: it {caveat}", f"are multi: each {caveat}"))
    if flight is not None and (good or multi):
        links = {activity.unit: activity.link for activity in flight.units}
        findings += _turn_findings([(unit, links[unit.id]) for unit in good + multi])
    if noise:
        findings.append(_are(noise, "is noise: leave it out.", "are noise: leave them out."))
    every = [*warnings, *sorting.warnings, *(flight.warnings if flight else ())]
    return Verdict(
        usable=usable, headline=headline, findings=tuple(findings), warnings=tuple(dict.fromkeys(every))
    )


def diagnosis_line(diagnosis: Diagnosis) -> str:
    """Which faults were found, or else which were looked for, and which the recording cannot show."""
    if diagnosis.findings:
        line = f"The recording is limited by {_listed([each.fault for each in diagnosis.findings], 'and')}."
    else:
        checked = [fault for fault in get_args(Fault) if fault not in diagnosis.unchecked]
        line = f"The recording shows no sign of {_listed(checked, 'or')}."
    if diagnosis.unchecked:
        faults = _listed(diagnosis.unchecked, "and").capitalize()
        line += f" {faults} were not checked: that needs unclipped motor noise on two wires."
    return line


def _listed(words: Sequence[str], conjunction: str) -> str:
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def rating_lines(units: Iterable[Unit]) -> list[str]:
    """Why the units have their ratings, with those of the same reason in one sentence."""
    alike: dict[str, list[Unit]] = {}
    for unit in units:
        kind = "" if unit.kind in ("neuron", "unknown") else f" ({unit.kind})"
        alike.setdefault(f"rated {unit.quality}{kind}: {unit.reason}.", []).append(unit)
    return [_are(group, f"is {words}", f"are {words}") for words, group in alike.items()]


def link_line(link: Link) -> str:
    if link.best is None:
        return f"Not tested against turns: {_obstacle(link)}."
    relation = "with" if link.verdict == "confounded" else "to"
    return f"{link.verdict.capitalize()} {relation} turns: {link.reason}."


def _obstacle(link: Link) -> str:
    return link.reason.removeprefix("it was not tested: ")


def _turn_findings(links: list[tuple[Unit, Link]]) -> list[str]:
    linked = [_describe_link(unit, link) for unit, link in links if link.verdict == "linked"]
    confounded = [
        f"Unit {unit.id} is confounded, so its link to turns cannot be trusted: {link.reason}."
        for unit, link in links
        if link.verdict == "confounded"
    ]
    unlinked = [unit for unit, link in links if link.verdict == "not linked" and link.best]
    findings = linked + confounded
    if len(unlinked) == len(links):
        findings.append("No unit shows a link to turns.")
    elif unlinked:
        findings.append(_are(unlinked, "shows no link to turns.", "show no link to turns."))
    untested: dict[str, list[Unit]] = {}
    for unit, link in links:
        if link.best is None:
            untested.setdefault(_obstacle(link), []).append(unit)
    for reason, units in untested.items():
        why = f"not tested against turns: {reason}."
        findings.append(_are(units, f"was {why}", f"were {why}"))
    return findings


def _describe_link(unit: Unit, link: Link) -> str:
    best = link.best
    assert best is not None
    if link.turning == "signed":
        how = (
            "more in right turns than in left ones" if best.r > 0 else "more in left turns than in right ones"
        )
    else:
        how = "more in turns" if best.r > 0 else "less in turns"
    low, high = best.latency_interval_s
    verb, when = ("follows", "later") if best.latency_s >= 0 else ("leads", "earlier")
    name = f"Unit {unit.id}" if unit.quality == "good" else f"Unit {unit.id} ({unit.quality})"
    return (
        f"{name} {verb} turns: it fires {how}, {abs(best.latency_s):.2f} s {when} "
        f"(latency {low:z.2f} to {high:z.2f} s with 95% confidence, "
        f"r = {best.r:z.2f}, {p_clause(best.p, best.p_at_floor)})."
    )


def _are(units: Sequence[Unit], one: str, many: str) -> str:
    ids = sorted(unit.id for unit in units)
    if len(ids) > 3 and ids[-1] - ids[0] == len(ids) - 1:
        return f"Units {ids[0]} to {ids[-1]} {many}"
    *others, last = map(str, ids)
    return f"Units {', '.join(others)} and {last} {many}" if others else f"Unit {last} {one}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def p_value(p: float, at_floor: bool = False) -> str:
    """Two digits, or more where rounding would lift a p to the threshold that it is under.

    A p at the floor of its draws is only an upper bound, and is shown as one.
    """
    texts = (f"{p:.{precision}g}" for precision in range(2, 18))
    digits = next(text for text in texts if (float(text) < ALPHA) == (p < ALPHA))
    return f"≤ {digits}" if at_floor else digits


def p_clause(p: float, at_floor: bool) -> str:
    """`p = 0.02`, or `p ≤ 0.0003` at the floor of the draws."""
    return f"p {'≤' if at_floor else '='} {p_value(p)}"
