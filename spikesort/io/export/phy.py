"""A folder for phy's template GUI, with what is needed to analyse it again after curation."""

from __future__ import annotations

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.output import SUMMARY, draft_folder
from apicopter.progress import Progress
from apicopter.tables.csv_text import write_csv
from spikesort.core.recording import Recording
from spikesort.io.export.signal import SAMPLE, write_samples
from spikesort.io.results.stored import TRACK, Stored
from spikesort.io.spikes.formats.phy import GROUPS, KEPT_TRACK, PHY_PARAMS

SIGNAL = "signal.dat"
LABELS = {"good": "good", "multi": "mua", "noise": "noise"}
HALF_WINDOW_S = 1.5e-3  # phy takes a spike's time for the middle of its waveform
COMPONENTS = 3  # per channel, as phy's feature view expects
SPIKES_AT_ONCE = 4096

Array = NDArray[np.float64]


def write_phy(result: Stored, folder: Path, raw: Recording | None, progress: Progress) -> list[str]:
    """Write the folder over nothing but an earlier one that nobody has curated, and return warnings."""
    rate_hz, spikes = result.recording["rate_hz"], result.spikes
    if rate_hz is None:
        raise InputError(f"{result.folder} has no sample rate, which phy needs: run it again with --rate")
    if len(spikes["time_s"]) < 2:
        raise InputError(f"{result.folder} has no spikes to curate: its report.html may show why")
    if (folder / SUMMARY).exists() and not (folder / PHY_PARAMS).exists():
        raise InputError(f"{folder} holds a result, and phy needs a folder of its own: choose another -o")
    samples = spikes["sample"].astype(np.int64)
    clusters = spikes["unit"].astype(np.int32)
    half = round(HALF_WINDOW_S * rate_hz)
    # phy drops every axis of length 1, and then takes a lone template's samples for templates.
    count = max(int(clusters.max()) + 1, 2)
    arrays: dict[str, np.ndarray] = {
        "spike_times": samples.astype(np.uint64),
        "spike_templates": clusters,
        "spike_clusters": clusters,
    }
    if "amplitude" in spikes:
        arrays["amplitudes"] = spikes["amplitude"]
    inputs = [*result.files, *(raw.files if raw else ())]
    names = [PHY_PARAMS, GROUPS, "spike_clusters.npy"]
    with draft_folder(folder, inputs=inputs, names=names, command="spikesort export") as draft:
        if raw:
            signal = _write_signal(draft.path / SIGNAL, raw, progress)
            arrays = _measured(signal, samples, clusters, count, half) | arrays
            # Windows cannot move a file that is still mapped.
            del signal
        else:
            arrays |= _stored_templates(result, count, np.arange(-half, half) / rate_hz * 1e3)
        channels = arrays["templates"].shape[2] if "templates" in arrays else 1
        for name, array in (arrays | _layout(channels) | _similarity(arrays)).items():
            np.save(draft.path / f"{name}.npy", array)
        _write_params(draft.path / PHY_PARAMS, SIGNAL if raw else "", channels, rate_hz)
        _write_labels(draft.path, result)
        if TRACK in result.summary["outputs"]:
            (draft.path / KEPT_TRACK).parent.mkdir()
            shutil.copyfile(result.checked(TRACK), draft.path / KEPT_TRACK)
        draft.publish(result.summary)
    if raw:
        return []
    lacking = "" if "templates" in arrays else "mean waveforms, "
    return [f"phy can show no {lacking}traces, single spikes or features: add --raw with the recording."]


def _write_signal(path: Path, raw: Recording, progress: Progress) -> np.ndarray:
    """The cancelled signal in the spike band, since the wires themselves show only the motors."""
    from spikesort.sorting.cancelled import cancel_noise
    from spikesort.sorting.whiten import REACH_S, band_pass
    from spikesort.sorting.wires import bridge

    cancelled, margin = cancel_noise(raw), round(4 * REACH_S * raw.rate_hz)

    def source(start: int, stop: int) -> NDArray[np.float32]:
        traces = np.ascontiguousarray(cancelled.read(start - margin, stop + margin).T)
        missing = np.isnan(traces)
        for trace, holes in zip(traces, missing, strict=True):
            bridge(trace, holes, 0.0)
        return np.where(missing, np.nan, band_pass(traces, raw.rate_hz))[:, margin:-margin].T

    with path.open("wb") as file:
        write_samples(file, replace(cancelled, source=source), progress)
    return np.memmap(path, SAMPLE, "r").reshape(-1, cancelled.channels)


def _measured(
    signal: np.ndarray, samples: np.ndarray, clusters: np.ndarray, count: int, half: int
) -> dict[str, np.ndarray]:
    """Templates, each spike's size against its template, and its principal components."""

    def waves(part: slice) -> np.ndarray:
        return signal.take(samples[part, None] + np.arange(-half, half), axis=0, mode="clip")

    parts = [slice(at, at + SPIKES_AT_ONCE) for at in range(0, len(samples), SPIKES_AT_ONCE)]
    templates, moments = np.zeros((count, 2 * half, signal.shape[1])), np.zeros((2 * half, 2 * half))
    for part in parts:
        cut = waves(part).astype(np.float64)
        np.add.at(templates, clusters[part], cut)
        moments += np.einsum("nic,njc->ij", cut, cut)
    templates /= np.maximum(np.bincount(clusters, minlength=count), 1)[:, None, None]
    axes = np.linalg.eigh(moments)[1][:, ::-1][:, :COMPONENTS]
    filters = templates / np.maximum((templates**2).sum(axis=(1, 2), keepdims=True), 1e-300)
    features = [np.einsum("nic,ik->nkc", waves(part), axes) for part in parts]
    sizes = [np.einsum("nic,nic->n", waves(part), filters[clusters[part]]) for part in parts]
    return {
        "templates": templates.astype(np.float32),
        "amplitudes": np.concatenate(sizes),
        "pc_features": np.concatenate(features).astype(np.float32),
        "pc_feature_ind": np.tile(np.arange(signal.shape[1], dtype=np.uint32), (count, 1)),
    }


def _stored_templates(result: Stored, count: int, axis_ms: Array) -> dict[str, np.ndarray]:
    if not (stored := result.waveforms()):
        return {}
    time_ms, waveforms = stored
    templates = np.zeros((count, len(axis_ms), waveforms.shape[2]), np.float32)
    for unit, waveform in zip(result.units, waveforms, strict=True):
        templates[unit["unit"]] = np.transpose([np.interp(axis_ms, time_ms, wave) for wave in waveform.T])
    return {"templates": templates}


def _similarity(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    if "templates" not in arrays:
        return {}
    flat = arrays["templates"].reshape(len(arrays["templates"]), -1)
    flat = flat / np.maximum(np.linalg.norm(flat, axis=1, keepdims=True), 1e-30)
    return {"similar_templates": flat @ flat.T}


def _layout(channels: int) -> dict[str, np.ndarray]:
    """The wires' places are not known. These only stack them on the screen."""
    return {
        "channel_map": np.arange(channels, dtype=np.int32),
        "channel_positions": np.c_[np.zeros(channels), np.arange(channels)],
        "whitening_mat": np.eye(channels),
        "whitening_mat_inv": np.eye(channels),
    }


def _write_params(path: Path, signal: str, channels: int, rate_hz: float) -> None:
    params = {
        "dat_path": [signal] if signal else [],
        "n_channels_dat": channels,
        "dtype": SAMPLE.name,
        "offset": 0,
        "sample_rate": float(rate_hz),
        "hp_filtered": True,
    }
    path.write_text("".join(f"{name} = {value!r}\n" for name, value in params.items()), encoding="utf-8")


def _write_labels(folder: Path, result: Stored) -> None:
    ids = [unit["unit"] for unit in result.units]
    groups = [LABELS[unit["quality"]] for unit in result.units]
    write_csv(folder / GROUPS, {"cluster_id": ids, "group": groups}, delimiter="\t")
    reasons = [unit["reason"] for unit in result.units]
    write_csv(folder / "cluster_reason.tsv", {"cluster_id": ids, "reason": reasons}, delimiter="\t")
