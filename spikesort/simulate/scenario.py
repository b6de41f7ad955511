"""What is simulated: the neurons, the copter's noise, the recorder and the route."""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.errors import InputError

# Turn gains and the rise of the noise are stated for a turn at this speed, a brisk one for a survey copter.
FULL_TURN_DEG_S = 45.0
# The throttle, from 0 to 1, at which the copter hovers and the motor noise has its stated size.
HOVER_THROTTLE = 0.5
# One wire's own noise level, in converter counts. Sizes of spikes and motor noise follow from it.
NOISE_COUNTS = 8.0


def require(owner: object, **limits: tuple[float, float]) -> None:
    """Refuse a field that lies outside its limits."""
    for name, (low, high) in limits.items():
        value = getattr(owner, name)
        if value is not None and not low <= value <= high:
            raise InputError(f"{name} is {value!r}: use a number from {low:g} to {high:g}")


@dataclass(frozen=True, kw_only=True)
class Neuron:
    """A simulated neuron: its waveform, its firing and its response to turns.

    It fires as an inhomogeneous Poisson process with a refractory period and bursts. The defaults were set by
    hand.

    Parameters
    ----------
    snr
        The spike's peak over the noise level, in straight flight after ideal cancellation.
    sign
        The direction of the main peak, on a wire with a positive share.
    width_ms
        The main peak's width at half height, before the amplifier.
    lead
        The height of the opposite lobe before the main peak, relative to it.
    rebound
        The same for the slower lobe after it.
    shares
        Relative amplitude on each wire. Wires beyond the end see nothing, and spare entries are ignored.
    rate_hz
        The mean firing rate in straight flight.
    rate_wander
        Relative standard deviation of the firing rate over seconds to a minute, unrelated to the flight.
    refractory_ms
        The shortest inter-spike interval.
    turn_gain
        A full turn (45°/s), to either side, multiplies the firing rate by 1 plus this.
    turn_latency_s
        The time by which the firing rate follows a turn.
    light_gain
        A lamp, which only a `Rig` can switch on, multiplies the firing rate by 1 plus this.
    burstiness
        The chance that a spike is followed by another within a few milliseconds.
    burst_shrink
        The share of their amplitude that the late spikes of a burst lose.
    burst_widen
        The share by which they grow wider.
    size_jitter
        Relative standard deviation of amplitude from spike to spike.
    size_drift
        Relative standard deviation of amplitude over minutes.
    fade_s
        The spikes shrink to nothing between these two times. The cell goes on firing.

    Examples
    --------
    >>> turn_cell = Neuron(snr=12, rate_hz=8, turn_gain=2)  # 24 Hz in a full turn
    """

    snr: float = 10.0
    sign: int = -1
    width_ms: float = 0.3
    lead: float = 0.1
    rebound: float = 0.3
    shares: tuple[float, ...] = (1.0, 0.2, 0.5, 0.1)
    rate_hz: float = 10.0
    rate_wander: float = 0.25
    refractory_ms: float = 4.0
    turn_gain: float = 0.0
    turn_latency_s: float = 0.7
    light_gain: float = 1.5
    burstiness: float = 0.0
    burst_shrink: float = 0.33
    burst_widen: float = 0.0
    size_jitter: float = 0.03
    size_drift: float = 0.03
    fade_s: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        require(self, snr=(0, 1000), width_ms=(0.1, 1), lead=(0, 1), rebound=(0, 1), rate_hz=(0, 200))
        require(self, rate_wander=(0, 2), refractory_ms=(0.1, 100), turn_gain=(-1, 50))
        require(self, turn_latency_s=(0, 10), burstiness=(0, 0.9), burst_shrink=(0, 1))
        require(self, size_jitter=(0, 0.5), size_drift=(0, 0.5), light_gain=(-1, 50), burst_widen=(0, 1))
        if self.sign not in (-1, 1):
            raise InputError(f"sign is {self.sign!r}: use -1 or 1")
        if self.fade_s is not None and not self.fade_s[0] < self.fade_s[1]:
            raise InputError(f"fade_s is {self.fade_s!r}: give a start and a later end")


@dataclass(frozen=True, kw_only=True)
class Interference:
    """What the running motors put on the wires.

    Parameters
    ----------
    level
        The noise's peaks (3 standard deviations) in hover, over a spike of SNR 10.
    gain_mismatch
        The relative difference between the highest and the lowest of the electrodes' gains.
    corner_mismatch
        The same for the corner frequencies of their RC responses.
    drift
        Relative standard deviation of each electrode's gain and corner over minutes.
    leak
        The share of the motors' field that reaches each wire on a path of its own, and so cannot cancel.
    turn_rise
        How much a full turn raises the noise that is left after ideal cancellation, as vibration does.
    discharges_hz
        Static discharges from the rotors, per second.

    Examples
    --------
    >>> harsh = Scenario(motors=Interference(level=200, gain_mismatch=0.3))

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, saw motor noise 100 times as high as a spike,
    which is the default `level`.
    """

    level: float = 100.0
    gain_mismatch: float = 0.1
    corner_mismatch: float = 0.2
    drift: float = 0.01
    leak: float = 0.0005
    turn_rise: float = 0.25
    discharges_hz: float = 0.2

    def __post_init__(self) -> None:
        require(self, level=(0, 10_000), gain_mismatch=(0, 1), corner_mismatch=(0, 1), drift=(0, 0.2))
        require(self, leak=(0, 1), turn_rise=(0, 20), discharges_hz=(0, 100))


@dataclass(frozen=True, kw_only=True)
class Faults:
    """What can be wrong with a real rig. All are off by default.

    Switching one on changes nothing else in the flight: the same seed gives the same spike times and noise.

    Parameters
    ----------
    vibration
        The rotors shake the leads, once and twice a revolution. This is the relative standard deviation of
        the ratio of two wires' motor noise, in hover.
    sway
        The same for the arm that holds the bee, which swings at about 9 Hz.
    distortion
        The share by which an amplifier compresses a signal at full scale. The wires' amplifiers differ.
    switching
        The amplitude of each motor controller's PWM at the electrodes, over a spike of SNR 10. What the
        amplifier passes of it is sampled with no further filter, and aliases.
    switching_hz
        The controllers' PWM frequency.
    converter_bits
        Below 16, the converter is a microcontroller's, with uneven steps. The counts keep their scale.
    muscle
        The peak of a typical muscle potential over the noise level, as a neuron's `snr`.
    radio
        The same for the step that the start or the end of a telemetry packet leaves.
    slips_s
        The times at which the electrode slips. Each slip changes the wires' match, and the amplitude and
        width of every neuron's spikes.

    Examples
    --------
    >>> shaky = Scenario(faults=Faults(vibration=0.01, radio=12))
    """

    vibration: float = 0.0
    sway: float = 0.0
    distortion: float = 0.0
    switching: float = 0.0
    switching_hz: float = 16_000.0
    converter_bits: int = 16
    muscle: float = 0.0
    radio: float = 0.0
    slips_s: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        require(self, vibration=(0, 0.2), sway=(0, 0.2), distortion=(0, 0.3), switching=(0, 1000))
        require(self, switching_hz=(4000, 100_000), muscle=(0, 1000), radio=(0, 1000))
        if self.converter_bits not in range(8, 17):
            raise InputError(f"converter_bits is {self.converter_bits!r}: use a whole number from 8 to 16")
        if not all(time_s >= 0 for time_s in self.slips_s):
            raise InputError(f"slips_s is {self.slips_s!r}: give times from the recording's start")


NO_FAULTS = Faults()

DEMO_NEURONS = (
    Neuron(snr=14, width_ms=0.32, rate_hz=9, turn_gain=2.0),
    Neuron(snr=10, width_ms=0.42, lead=0.0, rebound=0.2, shares=(0.25, 1.0, 0.1, 0.6), rate_hz=12),
    Neuron(snr=7, width_ms=0.22, lead=0.35, rebound=0.45, shares=(1.0, 0.35, 0.1, 0.9), rate_hz=7),
)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A whole simulated flight. The defaults are those of `spikesort demo`.

    Parameters
    ----------
    neurons
        The cells near the wires.
    motors
        Their noise. None is a recording with the motors off.
    faults
        What is wrong with the rig.
    wires
        The number of channels, from 1 to 4.
    rate_hz
        The sampling rate.
    background
        The share of each wire's own noise power that comes from distant cells. The rest is thermal.
    rounds
        How often the trefoil is flown.
    duration_s
        If set, the recording is this long, and the copter lands wherever it has got to by then.
    ground_s
        Time with the motors off before take-off and after landing, up to a tenth of `duration_s` each.

    Examples
    --------
    >>> on_the_bench = Scenario(neurons=(Neuron(snr=8),), motors=None, duration_s=30)

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, section 2.2.4, describes the route.
    """

    neurons: tuple[Neuron, ...] = DEMO_NEURONS
    motors: Interference | None = Interference()
    faults: Faults = NO_FAULTS
    wires: int = 2
    rate_hz: float = 30_000.0
    background: float = 0.3
    rounds: int = 4
    duration_s: float | None = None
    ground_s: float = 4.0

    def __post_init__(self) -> None:
        require(self, wires=(1, 4), rate_hz=(10_000, 50_000), background=(0, 1), rounds=(1, 200))
        require(self, duration_s=(1, 8 * 3600), ground_s=(0, 3600))
