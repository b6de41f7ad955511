import json
from pathlib import Path

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.neural_network import MLPRegressor

from apicopter.errors import InputError
from behaviour.cli import main
from behaviour.saccade import demo, study, training
from behaviour.saccade.detection import intervals_s
from behaviour.saccade.features import N_FEATURES, UNIT_DEG_S, Windows
from behaviour.saccade.model_file import read_model
from behaviour.saccade.simulate import score, simulate
from behaviour.saccade.verb import saccades, train_saccades

# Written by format 1 from simulated flights, and never to be written again.
KEPT = Path(__file__).with_name("model-format-1.json")


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """A small training by the command, with the flights that each fit was shown."""
    folder, fits = tmp_path_factory.mktemp("training"), []
    columns = demo.paired_flights(2, 4)
    columns["time_s"] += 100 * columns["flight"]
    demo.keep(folder, {"paired.csv": columns})

    def fit(shown, **more):
        fits.append({int(one.seen.time_s[0] // 100) for one in shown})
        return training.fit(shown, **more)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(study, "fit", fit)
        for name, value in {"LOW_RATES_HZ": (60,), "MOST_ROWS": 3000, "TREES": 8}.items():
            patch.setattr(training, name, value)
        assert (
            main(["saccades", str(folder / "simulated/paired.csv"), "--train", "-o", str(folder / "out")])
            == 0
        )
    return folder / "out", fits


def thorax(seed=50, every=1, sign=1):
    flight = simulate(seed, duration_s=3)
    return {"time_s": flight.thorax.time_s[::every], "yaw_deg": sign * flight.thorax.yaw_deg[::every]}, flight


def test_whole_flights_are_held_out_and_the_stored_model_has_all(trained):
    assert trained[1] == [{2}, {1}, {1, 2}]


def test_validation_sets_each_flight_and_rate_beside_the_baseline(trained):
    rows = np.genfromtxt(trained[0] / "validation.csv", delimiter=",", names=True, dtype=None)
    assert set(rows["method"]) == {"thresholds", "tree", "forest"}
    assert set(rows["rate_hz"]) == {500, 62.5}
    assert len(rows) == 2 * 2 * 2 * 3
    # To call nothing a saccade would be wrong in a sixth of the moments.
    assert rows["error"].max() < 0.12


def test_the_networks_beat_a_copy_of_the_other_part(trained):
    for r in json.loads((trained[0] / "summary.json").read_text())["results"]["r"].values():
        assert r["network"] > r["copy"] + 0.02


@pytest.mark.parametrize("every", [1, 8])
def test_a_model_finds_most_head_saccades_of_a_new_flight(trained, every):
    data, flight = thorax(every=every)
    missed, invented = score(intervals_s(saccades(data, model=trained[0]).saccades), flight.truth_s)
    assert missed + invented <= len(flight.truth_s) / 5


def test_a_model_of_simulated_flights_says_so_everywhere(trained, tmp_path, capsys):
    demo.keep(tmp_path, {"bee.csv": thorax()[0]})
    out = tmp_path / "out"
    assert (
        main(["saccades", str(tmp_path / "simulated/bee.csv"), "--model", str(trained[0]), "-o", str(out)])
        == 0
    )
    assert "TRAINED ON SIMULATED DATA" in capsys.readouterr().err
    assert "TRAINED ON SIMULATED DATA" in (out / "summary.json").read_text()
    assert np.genfromtxt(out / "saccades.csv", delimiter=",", names=True)["simulated_model"].all()


def test_a_search_never_replaces_a_model(trained):
    with pytest.raises(InputError, match="another command"):
        saccades(thorax()[0], out=trained[0])


def test_a_model_of_format_1_is_still_read_and_still_works():
    data, flight = thorax()
    result = saccades(data, model=KEPT)
    assert score(intervals_s(result.saccades), flight.truth_s) == (0, 0)
    time_s, head = result.flights[0].detection.velocity.time_s, flight.head
    head_deg_s = np.interp(time_s, head.time_s, np.gradient(np.unwrap(head.yaw_deg, period=360), head.time_s))
    assert np.corrcoef(result.flights[0].predicted_deg_s, head_deg_s)[0, 1] > 0.85


def test_the_sense_of_yaw_does_not_matter():
    one, other = (saccades(thorax(sign=sign)[0], model=KEPT) for sign in (1, -1))
    assert intervals_s(one.saccades) == pytest.approx(intervals_s(other.saccades))
    assert one.flights[0].predicted_deg_s == pytest.approx(-other.flights[0].predicted_deg_s, abs=1e-3)


@pytest.mark.parametrize("noise_deg", [0, 1, 4, 90])
def test_a_model_finds_nothing_in_pure_noise(noise_deg):
    yaw_deg = np.random.default_rng(0).normal(0, noise_deg, 3000)
    assert not saccades({"time_s": np.arange(3000) / 200, "yaw_deg": yaw_deg}, model=KEPT).saccades


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_the_plain_arrays_predict_what_scikit_learn_does():
    features, new = np.random.default_rng(0).normal(size=(2, 300, N_FEATURES))
    target = features[:, 0] * features[:, 3]
    forest = RandomForestClassifier(4, min_samples_leaf=3, random_state=0).fit(features, target > 0)
    shares = [training.plain_tree(tree).shares(new) for tree in forest.estimators_]
    assert np.mean(shares, axis=0) == pytest.approx(forest.predict_proba(new)[:, 1])
    network = MLPRegressor(hidden_layer_sizes=(5,), max_iter=3, random_state=0).fit(features, target)
    seen = Windows(np.zeros(300), np.zeros(300, int), np.ones(300), new)
    assert training.plain_network(network).deg_s(seen) == pytest.approx(UNIT_DEG_S * network.predict(new))


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (["format"], 2, "newer"),
        (["kind"], "other", "not a saccade model"),
        (["simulated"], None, "damaged"),
        (["classifiers", "tree", 0, "left", 0], 0, "damaged"),
        (["classifiers", "tree", 0, "feature", 0], 99, "damaged"),
        (["classifiers", "forest"], [], "damaged"),
        (["networks", "head", "output"], [1.0], "damaged"),
        (["networks", "head", "output_bias"], [float("nan")], "damaged"),
    ],
)
def test_a_damaged_or_newer_model_is_refused(tmp_path, place, value, message):
    stored = inner = json.loads(KEPT.read_text())
    for key in place[:-1]:
        inner = inner[key]
    inner[place[-1]] = value
    (tmp_path / "model.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match=message):
        read_model(tmp_path / "model.json")


def test_one_flight_cannot_be_validated_even_if_it_is_given_twice():
    one = demo.paired_flights(1, 1)
    with pytest.raises(InputError, match="two flights"):
        train_saccades(one)
    twice = {name: np.tile(values, 2) for name, values in one.items()} | {"flight": np.repeat([1, 2], 500)}
    with pytest.raises(InputError, match="the same"):
        train_saccades(twice)


def test_a_split_saccade_counts_as_one_found_and_one_invented():
    assert score(np.array([[1, 1.4], [1.6, 2], [5, 6]]), np.array([[1, 2], [3, 4]])) == (1, 2)
