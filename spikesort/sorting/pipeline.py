"""The two methods, from a recording to rated units."""

from __future__ import annotations

from threadpoolctl import threadpool_limits

from apicopter.errors import InputError
from apicopter.progress import Progress, silent
from spikesort.core.recording import Recording
from spikesort.core.settings import Settings
from spikesort.core.sorting import Sorting
from spikesort.sorting.cancel import fit_canceller
from spikesort.sorting.clean import clean
from spikesort.sorting.diagnosis import diagnose
from spikesort.sorting.findings import Findings
from spikesort.sorting.inject import Detector, find_trains
from spikesort.sorting.learn import learn_templates
from spikesort.sorting.match import Matcher
from spikesort.sorting.noise import measure_noise, take_excerpt
from spikesort.sorting.parallel import Workers, default_threads
from spikesort.sorting.quality import rate_units
from spikesort.sorting.signal import Signal
from spikesort.sorting.templates import Spikes
from spikesort.sorting.wires import MIN_SECONDS, Wires, survey


def sort(
    recording: Recording,
    settings: Settings | None = None,
    *,
    progress: Progress = silent,
    threads: int | None = None,
) -> Sorting:
    """Find the neurons in a recording and the time of each of their spikes.

    The default method cancels the motor noise, whitens the signal, detects events above a multiple of the MAD
    noise level, clusters their snippets and matches the clusters' templates. `spikesort.sort` also opens
    files and writes the result.

    Parameters
    ----------
    recording
        1 to 4 wires, sampled at 10 to 50 kHz for 5 s or more.
    settings
        How to sort. Unset, the defaults.
    progress
        Called with the name of the current stage and the share of it that is done.
    threads
        Unset, one for each core, up to 8. The result does not depend on it.

    Returns
    -------
    Sorting
        The units with their quality metrics, those rated `noise` included.

    Raises
    ------
    InputError
        If the recording is outside these limits, or is silent or saturated.

    Examples
    --------
    >>> from spikesort.simulate import Neuron, Scenario, simulate_flight
    >>> simulation = simulate_flight(Scenario(neurons=(Neuron(snr=14),), duration_s=10))
    >>> sort(simulation.recording).units[0].quality
    'good'

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, section 2.3.2.1, gives the method `paper`.

    Quiroga, Nadasdy and Ben-Shaul (2004), Neural Comput. 16:1661, give the threshold and the wavelet
    features.
    """
    settings = settings or Settings()
    workers = Workers(threads or default_threads(), progress)
    method = _paper if settings.method == "paper" else _adaptive
    # Threads inside the linear algebra would make its sums depend on their number.
    with threadpool_limits(1):
        return method(survey(recording), settings, workers)


def _adaptive(wires: Wires, settings: Settings, workers: Workers) -> Sorting:
    canceller = fit_canceller(wires.probes(), wires.sampling_rate_hz)
    with clean(wires, canceller, workers) as signal:
        _check_coverage(signal)
        templates = learn_templates(signal, settings, workers)
        matcher = Matcher(templates, signal.sampling_rate_hz) if templates else None
        detector = (
            Detector(templates, matcher.peak, matcher)
            if matcher
            else Detector([], 0, lambda _: Spikes.none())
        )
        reference = wires.used[canceller.reference] if canceller else None
        cancelled = canceller.findings if canceller else ()
        return _result(wires, signal, detector, settings, workers, reference, cancelled)


def _paper(wires: Wires, settings: Settings, workers: Workers) -> Sorting:
    # Its libraries take a second to import, and the default method needs none of them.
    from spikesort.sorting import paper

    with paper.normalise(wires, settings, workers) as signal:
        _check_coverage(signal)
        detector = paper.learn(signal, settings, workers)
        reference = wires.used[1] if len(wires.used) > 1 else None
        return _result(wires, signal, detector, settings, workers, reference)


def _check_coverage(signal: Signal) -> None:
    if signal.valid_seconds < MIN_SECONDS / 2:
        raise InputError(
            f"only {signal.valid_seconds:.1f} s of the recording are not flat, saturated or NaN: "
            "check the electrodes and the gain, or leave a bad wire out with --use"
        )


def _result(
    wires: Wires,
    signal: Signal,
    detector: Detector,
    settings: Settings,
    workers: Workers,
    reference: int | None,
    cancelled: tuple[Findings, ...] = (),
) -> Sorting:
    units = rate_units(find_trains(signal, detector, workers), signal, wires, settings.refractory_ms / 1e3)
    recording = wires.recording
    return Sorting(
        units=units,
        rate_hz=recording.rate_hz,
        duration_s=recording.duration_s,
        valid_s=signal.valid_s,
        noise=measure_noise(wires, signal, cancelled=reference is not None),
        excerpt=take_excerpt(wires, signal, units),
        warnings=wires.warnings + _losses(recording, signal),
        wires=tuple(sorted(wires.used, key=lambda wire: wire == reference)),
        diagnosis=diagnose(wires, reference, units, cancelled),
    )


def _losses(recording: Recording, signal: Signal) -> tuple[str, ...]:
    """A warning of the samples that could not be used, beyond the gaps that the recording declares."""
    count = signal.missing - (recording.length - recording.samples)
    if count <= 0:
        return ()
    lost_s = max(0.0, recording.samples / recording.rate_hz - signal.valid_seconds)
    gaps = f" {lost_s:.2f} s count as gaps." if lost_s >= 0.01 else ""
    return (f"{count:,} samples are flat, saturated or NaN, and were left out.{gaps}",)
