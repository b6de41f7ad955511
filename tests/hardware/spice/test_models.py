"""The models on the test circuits of a data sheet. The expected values are the data sheets'."""

import numpy as np
import pytest

from apicopter.errors import InputError
from hardware.parts.analog import BAV199, OPA2320
from hardware.spice import models, ngspice
from hardware.spice.deck import OPTIONS

BENCH = f"{models.op_amp(OPA2320)}\n{OPTIONS}\nVhigh high 0 2.5\nVlow low 0 -2.5\n"


def follower(source, ohms=1e-3, parameters=""):
    return (
        f"{BENCH}Vin in 0 {source}\nRs in plus {ohms} noisy=0\nX1 plus out out high low OPA2320 {parameters}"
    )


def open_loop(load=""):
    circuit = f"{BENCH}Vin in 0 dc 0 ac 1\nX1 in 0 out high low OPA2320\n{load}"
    freq_hz, (gain,) = ngspice.ac(circuit, ["v(out)"], "dec 100 0.01 1g")
    return freq_hz, gain


def test_open_loop_gain_and_bandwidth():
    freq_hz, gain = open_loop()
    assert 20 * np.log10(abs(gain[0])) == pytest.approx(132, abs=0.1)
    assert np.interp(1e5, freq_hz, abs(gain) * freq_hz) == pytest.approx(20e6, rel=0.01)


def test_phase_margin_with_50_pf():
    _, gain = open_loop("Cload out 0 50p")
    assert 180 + np.angle(gain[np.argmax(abs(gain) < 1)], deg=True) == pytest.approx(47, abs=1.5)


def test_slew_rate():
    time_s, (out,) = ngspice.transient(follower("pwl(0 -2 10n -2 11n 2)"), ["v(out)"], 2e-9, 1e-6)
    assert 2 / (time_s[np.argmax(out > 1)] - time_s[np.argmax(out > -1)]) == pytest.approx(10e6, rel=0.03)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_output_stops_just_inside_each_rail(sign):
    (out,) = ngspice.operating_point(f"{BENCH}Vin in 0 {sign}\nX1 in 0 out high low OPA2320", ["v(out)"])
    assert sign * out == pytest.approx(2.5 - 0.035, abs=0.002)


def test_voltage_noise_has_both_figures_and_rises_as_one_over_f():
    _, density = ngspice.noise(follower("dc 0 ac 1"), "v(out)", "Vin", "dec 1 1 10k")
    assert density[3:] == pytest.approx([8.5e-9, 7e-9], rel=0.01)
    assert (density[0] / density[1]) ** 2 == pytest.approx(10, rel=0.03)


def test_current_noise_shows_across_a_large_source():
    _, density = ngspice.noise(follower("dc 0 ac 1", 10e9), "v(out)", "Vin", "dec 1 0.1 1")
    assert density[0] / 10e9 == pytest.approx(0.6e-15, rel=0.02, abs=0)


def test_input_capacitance_makes_a_corner_with_the_source():
    freq_hz, (gain,) = ngspice.ac(follower("dc 0 ac 1", 10e6), ["v(out)"])
    corner_hz = np.interp(-(0.5**0.5), -abs(gain), freq_hz)
    assert 1 / (2 * np.pi * 10e6 * corner_hz) == pytest.approx(4e-12, rel=0.01, abs=0)


def test_offset_and_bias_current_shift_the_output():
    (out,) = ngspice.operating_point(follower("0", 100e6, "offset=150u"), ["v(out)"])
    assert out == pytest.approx(150e-6 - 0.9e-12 * 100e6, rel=0.02)


def test_the_clamp_diode_drops_and_leaks_as_stated():
    circuit = f"{models.diode(BAV199)}\n{OPTIONS}\nI1 0 a 1m\nD1 a 0 BAV199\nV2 k 0 3\nD2 0 k BAV199"
    assert ngspice.operating_point(circuit, ["v(a)", "-i(V2)"]) == pytest.approx(
        [0.9, 3e-12], rel=0.01, abs=0
    )


@pytest.mark.parametrize(("circuit", "probe"), [("X1 a b missing", "v(a)"), ("V1 a 0 1\nR1 a 0 1", "v(b)")])
def test_a_faulty_deck_is_not_taken_for_a_result(circuit, probe):
    with pytest.raises(RuntimeError, match="ngspice failed"):
        ngspice.operating_point(circuit, [probe])


def test_a_missing_ngspice_is_named(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="ngspice is not installed"):
        ngspice.operating_point("V1 a 0 1", ["v(a)"])
