import numpy as np
import pytest
from scipy import signal

from apicopter.errors import InputError
from spikesort.simulate import Interference, Neuron, Scenario, simulate_flight
from spikesort.simulate.route import STEP_S, fly

STEADY = {"rate_wander": 0, "size_jitter": 0, "size_drift": 0}


def samples(simulation, start_s=0, stop_s=None):
    recording = simulation.recording
    frames = recording.read(0, recording.length).astype(float)
    return frames[int(start_s * recording.rate_hz) : stop_s and int(stop_s * recording.rate_hz)]


def test_a_seed_repeats_its_flight_and_another_does_not():
    first, again, other = (simulate_flight(Scenario(duration_s=2), seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(samples(first), samples(again))
    assert not np.array_equal(samples(first), samples(other))


@pytest.mark.parametrize(("wires", "rate_hz"), [(1, 10_000), (2, 30_000), (3, 44_100), (4, 50_000)])
def test_spikes_have_the_stated_snr_sign_and_time(wires, rate_hz):
    neuron = Neuron(snr=12, sign=1, width_ms=0.5, rate_hz=20, **STEADY)
    setup = {"motors": None, "wires": wires, "rate_hz": rate_hz, "duration_s": 6}
    flight = simulate_flight(Scenario(neurons=(neuron,), **setup))
    frames, noise = samples(flight), samples(simulate_flight(Scenario(neurons=(), **setup)))
    assert frames.shape == (6 * rate_hz, wires)
    direction = np.array(neuron.shares[:wires]) - (np.mean(neuron.shares[:wires]) if wires > 1 else 0)
    trace = (frames - frames.mean(axis=0)) @ direction
    peaks = np.rint(flight.spikes_s[0][1:-1] * rate_hz).astype(int)
    mean = trace[peaks[:, None] + np.arange(-10, 11)].mean(axis=0)
    assert abs(mean.argmax() - 10) <= 1
    assert mean.max() / (noise @ direction).std() == pytest.approx(12, rel=0.07)


def test_motors_are_a_hundred_times_a_spike_in_the_air_and_silent_on_the_ground():
    flight = simulate_flight(Scenario(neurons=(), duration_s=10))
    ground, air = samples(flight, 0.1, 0.9).std(axis=0), samples(flight, 3, 7).std(axis=0)
    assert 3 * air / (10 * ground) == pytest.approx([100, 100], rel=0.25)
    assert samples(flight, 9.2).std(axis=0) == pytest.approx(ground, rel=0.15)


def test_one_gain_cannot_cancel_the_motors_but_a_short_filter_can():
    frames = samples(
        simulate_flight(Scenario(neurons=(), motors=Interference(discharges_hz=0), duration_s=10))
    )
    floor = np.diff(frames[3000:27000]).std()
    air = signal.detrend(frames[120_000:126_000], axis=0)

    def residual(taps):
        windows = np.lib.stride_tricks.sliding_window_view(air[:, 1], taps)
        target = air[taps // 2 :][: len(windows), 0]
        return (target - windows @ np.linalg.lstsq(windows, target)[0]).std()

    assert residual(1) > 5 * floor
    assert residual(15) < 1.3 * floor


def test_loud_motors_clip_at_the_rails():
    frames = samples(simulate_flight(Scenario(motors=Interference(level=2000), duration_s=3)))
    assert (frames.min(), frames.max()) == (-32768, 32767)
    assert np.mean(frames == 32767) > 0.05


def test_the_route_crosses_the_feeder_three_times_a_round_facing_forward():
    route = fly(Scenario(rounds=2), np.random.default_rng(0))
    near = np.hypot(route.east_m, route.north_m) < 10
    assert np.count_nonzero(np.diff(near.astype(int)) == 1) == 6
    east, north = np.diff(route.east_m), np.diff(route.north_m)
    moving = np.hypot(east, north) > 0
    error = (np.degrees(np.arctan2(east, north)) - route.yaw_deg[1:] + 180) % 360 - 180
    assert np.abs(error[moving]).max() < 1e-6
    assert np.median(np.hypot(east, north)) / STEP_S == pytest.approx(5.5, rel=0.1)
    assert (route.alt_m[0], route.alt_m.max(), route.alt_m[-1]) == (0, 15, 0)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Scenario(wires=5),
        lambda: Scenario(rate_hz=float("nan")),
        lambda: Neuron(sign=0),
        lambda: Neuron(fade_s=(5, 5)),
        lambda: Interference(level=-1),
        lambda: simulate_flight(Scenario(neurons=(Neuron(shares=(1, 1)),), duration_s=1)),
    ],
)
def test_an_impossible_scenario_is_refused(build):
    with pytest.raises(InputError):
        build()
