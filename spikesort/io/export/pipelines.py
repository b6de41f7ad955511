"""What SpikeInterface users call. These names can be imported where SpikeInterface is missing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from apicopter.errors import require_extra
from apicopter.progress import Progress, silent
from spikesort.core.settings import Settings

if TYPE_CHECKING:
    from spikeinterface.core import BaseRecording, BaseSorting


def sort_spikeinterface(
    recording: BaseRecording, settings: Settings | None = None, *, progress: Progress = silent
) -> BaseSorting:
    """Sort a SpikeInterface recording.

    Parameters
    ----------
    recording
        One segment of 1 to 4 channels, as recorded.
    settings
        How to sort. Unset, the defaults.
    progress
        Called with the name of the current stage and the share of it that is done.

    Returns
    -------
    BaseSorting
        All units, `noise` included. `quality`, `reason` and the quality metrics are its properties, among
        which `rate_hz` is the firing rate.

    Examples
    --------
    >>> from spikeinterface.core import NumpyRecording
    >>> from spikesort.simulate import Neuron, Scenario, simulate_flight
    >>> simulation = simulate_flight(Scenario(neurons=(Neuron(snr=14),), duration_s=10))
    >>> samples = simulation.recording.read(0, simulation.recording.length)
    >>> recording = NumpyRecording(samples, sampling_frequency=30_000)
    >>> print(sort_spikeinterface(recording).get_property("quality")[0])
    good

    References
    ----------
    Buccino et al. (2020), eLife 9:e61834, describe SpikeInterface.
    """
    require_extra("spikeinterface", "spikeinterface")
    from spikesort.io.export.spike_interface import sort_recording

    return sort_recording(recording, settings, progress)


def cancel_spikeinterface(recording: BaseRecording) -> BaseRecording:
    """Cancel the noise that a SpikeInterface recording's channels share, for use with another sorter.

    Parameters
    ----------
    recording
        One segment of 1 to 4 channels, as recorded.

    Returns
    -------
    BaseRecording
        The cancelled signal, computed as it is read, without the channel that served as the reference.

    Examples
    --------
    >>> from spikeinterface.core import NumpyRecording
    >>> from spikesort.simulate import Neuron, Scenario, simulate_flight
    >>> simulation = simulate_flight(Scenario(neurons=(Neuron(snr=14),), duration_s=10))
    >>> samples = simulation.recording.read(0, simulation.recording.length)
    >>> recording = NumpyRecording(samples, sampling_frequency=30_000)
    >>> cancel_spikeinterface(recording).get_num_channels()
    1

    References
    ----------
    Buccino et al. (2020), eLife 9:e61834, describe SpikeInterface.
    """
    require_extra("spikeinterface", "spikeinterface")
    from spikesort.io.export.spike_interface import CancelledRecording

    return CancelledRecording(recording)
