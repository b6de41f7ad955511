"""A result as one NWB file. What NWB demands and nobody has said is marked as unknown."""

from __future__ import annotations

import json
import math
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from pynwb import NWBHDF5IO, H5DataIO, NWBFile, TimeSeries
from pynwb.ecephys import ElectricalSeries
from pynwb.epoch import TimeIntervals
from pynwb.file import Subject
from pynwb.misc import Units

from apicopter.files.inputs import sha256
from apicopter.files.output import SUMMARY, replace_file
from apicopter.progress import Progress
from apicopter.settings import flag
from spikesort.core.recording import Recording
from spikesort.core.track import Track
from spikesort.io.export.seal import is_sealed, seal
from spikesort.io.export.settings import Metadata
from spikesort.io.export.signal import PIECE_FRAMES, SAMPLE, pieces
from spikesort.io.recordings.reader import parse_start
from spikesort.io.results.stored import Stored
from spikesort.io.spikes.formats.nwb import MARKERS, TRACK_SERIES, UNKNOWN_START

UNKNOWN = "unknown"
ANY_AGE = "P0D/"  # NWB's way to say zero days or older
VOLTS = {"volts": 1.0, "V": 1.0, "mV": 1e-3, "uV": 1e-6, "\u00b5V": 1e-6, "\u03bcV": 1e-6}
RAW = "ElectricalSeries"
UNIT_COLUMNS = {
    "quality": "The rating: good, multi or noise.",
    "reason": "Why the unit has this rating.",
    "kind": "What the unit is: neuron, muscle, radio, mains, clock, discharge, background or unknown.",
    "evidence": "Why the unit is taken for that kind.",
    "stability": "Steady, intermittent, drifting, fading or unknown.",
    "rate_hz": "Firing rate: spikes per second of valid signal.",
    "snr": "The mean waveform's peak over the MAD noise level.",
    "matched_snr": "The whole waveform's norm over the noise level.",
    "refractory_violations": "ISI violations: share of inter-spike intervals within the refractory period.",
    "presence": "Share of the recording in which the unit fires.",
    "missed_fraction": "Estimated share of the neuron's spikes that the unit lacks.",
    "false_fraction": "Estimated share of the unit's spikes that are not the neuron's.",
    "amplitude_spread": "Relative spread of spike amplitude beyond noise and drift.",
    "refractory_period_ms": "The refractory period that the autocorrelogram shows.",
    **{
        name: f"SpikeInterface's {name}, with its default parameters."
        for name in ("isi_violations_ratio", "sliding_rp_violation", "presence_ratio", "amplitude_cutoff")
    },
    "turn_verdict": "Whether the rate is linked to turns, not linked, or confounded.",
    "turn_tested": "1 if the unit was tested, 0 if it is not linked only because no test could be made.",
    "turn_reason": "Why the unit has this verdict.",
    "turn_r": "Pearson's r of the rate with turning speed.",
    "turn_p": "The link's p from surrogates, Bonferroni-corrected for the units tested.",
    "turn_latency_s": "Positive means that spikes follow the turn.",
}


def write_nwb(
    result: Stored, path: Path, raw: Recording | None, metadata: Metadata, progress: Progress
) -> list[str]:
    """Write the file over nothing but an earlier one, and return what it lacks."""
    metadata = replace(metadata, volts_per_unit=metadata.volts_per_unit or _stated_volts(result))
    inputs = [*result.files, *(raw.files if raw else ())]
    with replace_file(path, inputs=inputs, is_ours=is_sealed) as draft:
        caveats = _caveats(result, metadata, has_values=bool(raw or result.waveforms()))
        nwb = _session(result, metadata, caveats)
        _add_units(nwb, result, metadata.volts_per_unit or 1.0)
        _add_intervals(nwb, result)
        if track := result.track():
            _add_track(nwb, track)
        if raw:
            _add_empty_signal(nwb, raw, metadata)
        with h5py.File(draft, "w") as file, NWBHDF5IO(file=file, mode="w") as io:
            io.write(nwb)
            for start, frames in pieces(raw, progress) if raw else ():
                file[f"acquisition/{RAW}/data"][start : start + len(frames)] = frames
        seal(draft)
    return caveats


def _stated_volts(result: Stored) -> float | None:
    """Some formats name their channels' unit."""
    sizes = {VOLTS.get(unit) for unit in result.recording["storage"].get("units", ())}
    return sizes.pop() if len(sizes) == 1 else None


def _caveats(result: Stored, metadata: Metadata, *, has_values: bool) -> list[str]:
    caveats = []
    if not (metadata.start_utc or result.recording["start_utc"]):
        caveats.append("The start is not known, and 1970-01-01 stands for it: give --start-utc.")
    subject = ("subject_id", "species", "sex", "age")
    if unset := [flag(name) for name in subject if not getattr(metadata, name)]:
        caveats.append(
            f"The subject is marked as unknown where it was not described: give {', '.join(unset)}."
        )
    if has_values and not metadata.volts_per_unit:
        caveats.append("Values that NWB labels as volts are in the recording's units: give --volts-per-unit.")
    if result.units and not result.waveforms():
        caveats.append("The result holds no waveforms, so the file has none.")
    return caveats


def _session(result: Stored, metadata: Metadata, caveats: list[str]) -> NWBFile:
    summary, start = result.summary, metadata.start_utc or result.recording["start_utc"]
    start_utc = parse_start(start) if start else UNKNOWN_START
    if start_utc > datetime.now(UTC):
        caveats.append(f"The start, {start}, lies in the future: check the clocks, or give --start-utc.")
    names = ", ".join(entry["name"] for entry in summary["inputs"]) or "a recording"
    return NWBFile(
        session_description=_text(summary["notes"] or f"Sorted spikes from {names}."),
        identifier=sha256(result.folder / SUMMARY),
        session_start_time=start_utc,
        experimenter=metadata.experimenter and _text(metadata.experimenter),
        institution=metadata.institution and _text(metadata.institution),
        notes=_text("\n".join([*caveats, *summary["warnings"]])) or None,
        data_collection=json.dumps({key: summary[key] for key in ("inputs", "recording", "settings")}),
        was_generated_by=[list(pair) for pair in summary["versions"].items()],
        subject=Subject(
            subject_id=_text(metadata.subject_id or UNKNOWN),
            species=metadata.species and _text(metadata.species),
            sex=metadata.sex or "U",
            age=metadata.age or ANY_AGE,
        ),
    )


def _add_units(nwb: NWBFile, result: Stored, volts: float) -> None:
    if not result.units:
        return
    spikes, waveforms, sampling_rate_hz = result.spikes, result.waveforms(), result.recording["rate_hz"]
    description, waveform_hz = "Sorted units, those rated noise included. NaN means not measured.", None
    if waveforms:
        time_ms = waveforms[0]
        waveform_hz = float(1e3 * (len(time_ms) - 1) / np.ptp(time_ms))
        description += (
            f" Waveforms are taken after cancellation, and start {-time_ms[0]:g} ms before the peak."
        )
    nwb.units = Units(
        name="units",
        description=description,
        waveform_rate=waveform_hz,
        resolution=sampling_rate_hz and 1 / sampling_rate_hz,
    )
    rows = [
        unit | {f"turn_{key}": value for key, value in (unit["turn"] or {}).items()} for unit in result.units
    ]
    columns = [name for name in UNIT_COLUMNS if name in rows[0]]
    for name in columns:
        nwb.add_unit_column(name, UNIT_COLUMNS[name])
    if "amplitude" in spikes:
        nwb.add_unit_column("spike_amplitudes", "Each spike's amplitude, with 1 for the mean.", index=True)
    for index, row in enumerate(rows):
        own = spikes["unit"] == row["unit"]
        cells: dict[str, Any] = {name: math.nan if row[name] is None else row[name] for name in columns}
        if "turn_tested" in cells:
            cells["turn_tested"] = int(cells["turn_tested"])  # pynapple leaves out columns of booleans
        if "amplitude" in spikes:
            cells["spike_amplitudes"] = spikes["amplitude"][own]
        if waveforms:
            cells["waveform_mean"] = waveforms[1][index] * volts
        nwb.add_unit(
            id=row["unit"],
            spike_times=spikes["time_s"][own],
            obs_intervals=result.recording["valid_s"],
            **cells,
        )


def _add_intervals(nwb: NWBFile, result: Stored) -> None:
    facts = result.recording
    for start_s, stop_s in np.r_[0, np.ravel(facts["valid_s"]), facts["duration_s"]].reshape(-1, 2).tolist():
        if round(stop_s - start_s, 6) > 0:
            nwb.add_invalid_time_interval(start_s, stop_s)
    if markers := facts.get("markers"):
        table = TimeIntervals(name=MARKERS, description="Moments that were marked during the recording.")
        table.add_column("kind", "marker for the user's own words, mission for the autopilot's progress.")
        table.add_column("text", "What was noted.")
        for marker in markers:
            # A moment is given one sample's length, since readers drop empty intervals.
            stop_s = marker["time_s"] + 1 / (facts["rate_hz"] or 1e4)
            table.add_interval(
                float(marker["time_s"]), stop_s, kind=marker["kind"], text=_text(marker["text"])
            )
        nwb.add_time_intervals(table)


def _add_track(nwb: NWBFile, track: Track) -> None:
    module = nwb.create_processing_module("behavior", "The copter's track, on the recording's time.")
    timestamps: Any = track.time_s
    for name, (unit, description) in TRACK_SERIES.items():
        if (values := getattr(track, name)) is not None:
            series = TimeSeries(
                name=name, data=values, unit=unit, description=description, timestamps=timestamps
            )
            module.add(series)
            # The other series link to the first one's times.
            timestamps = timestamps if isinstance(timestamps, TimeSeries) else series


def _add_empty_signal(nwb: NWBFile, raw: Recording, metadata: Metadata) -> None:
    """Only its shape, so that the samples can be streamed in afterwards."""
    location = _text(metadata.location or UNKNOWN)
    device = nwb.create_device(name="recorder", description="The device that made the recording.")
    group = nwb.create_electrode_group("wires", "The channels that were sorted.", location, device)
    for _ in range(raw.channels):
        nwb.add_electrode(group=group, location=location)
    shape, chunks = (raw.length, raw.channels), (min(PIECE_FRAMES, raw.length), raw.channels)
    nwb.add_acquisition(
        ElectricalSeries(
            name=RAW,
            description="The wires as recorded, before cancellation. Gaps are NaN.",
            data=H5DataIO(
                shape=shape, dtype=SAMPLE, chunks=chunks, compression="gzip", compression_opts=1, shuffle=True
            ),
            electrodes=nwb.create_electrode_table_region(list(range(raw.channels)), "All wires."),
            rate=float(raw.rate_hz),
            conversion=metadata.volts_per_unit or 1.0,
        )
    )


def _text(words: str) -> str:
    """HDF5 takes neither a zero byte nor what is not Unicode."""
    return words.replace("\0", " ").encode("utf-8", "backslashreplace").decode()
