"""A model's file: JSON with numbers only, so that reading one runs no code."""

from __future__ import annotations

import json
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import open_input
from apicopter.files.json_shape import json_list, json_number, json_object
from apicopter.files.output import PRODUCT
from behaviour.saccade.features import N_FEATURES
from behaviour.saccade.model import LEAF, Model, Network, Tree
from behaviour.saccade.settings import CLASSIFIERS, PARTS

NAME, KIND, FORMAT = "model.json", "apicopter saccade model", 1
MAX_BYTES, MAX_TREES, MAX_NODES, MAX_HIDDEN = 30 * 10**6, 1000, 10_000, 1024
LARGEST = 1e9


def write_model(path: Path, model: Model) -> None:
    stored = {
        "kind": KIND,
        "format": FORMAT,
        "simulated": model.simulated,
        "rates_hz": model.rates_hz,
        "versions": {name: version(name) for name in (PRODUCT, "scikit-learn")},
        "classifiers": {name: [_lists(tree) for tree in trees] for name, trees in model.classifiers.items()},
        "networks": {part: _lists(network) for part, network in model.networks.items()},
    }
    path.write_text(json.dumps(stored, allow_nan=False) + "\n", encoding="utf-8", newline="\n")


def read_model(path: Path) -> Model:
    with open_input(path) as file:
        text = file.read(MAX_BYTES)
    try:
        stored = json_object(json.loads(text), "the file")
        _require(stored["kind"] == KIND and json_number(stored["format"], "format") >= 1)
        if stored["format"] <= FORMAT:
            return _model(stored)
    except (ValueError, KeyError, OverflowError, RecursionError):
        raise InputError(
            f"{path} is not a saccade model, or is damaged: give the {NAME} that --train wrote"
        ) from None
    raise InputError(f"{path} has format {stored['format']}, which is newer: update {PRODUCT}")


def _lists(arrays: Tree | Network) -> dict[str, Any]:
    return {item.name: getattr(arrays, item.name).tolist() for item in fields(arrays)}


def _model(stored: dict[str, Any]) -> Model:
    rates_hz = _finite(stored["rates_hz"])
    _require(rates_hz.shape == (2,))
    slowest_hz, fastest_hz = rates_hz.tolist()
    classifiers, networks = (json_object(stored[key], key) for key in ("classifiers", "networks"))
    _require(isinstance(stored["simulated"], bool) and 0 < slowest_hz <= fastest_hz)
    _require(all(0 < len(json_list(classifiers[name], name)) <= MAX_TREES for name in CLASSIFIERS))
    return Model(
        classifiers={name: tuple(map(_tree, classifiers[name])) for name in CLASSIFIERS},
        networks={part: _network(networks[part]) for part in PARTS},
        simulated=stored["simulated"],
        rates_hz=(slowest_hz, fastest_hz),
    )


def _tree(value: Any) -> Tree:
    stored = json_object(value, "a tree")
    columns = _finite([stored[item.name] for item in fields(Tree)])
    _require(columns.ndim == 2 and 0 < columns.shape[1] <= MAX_NODES)
    left, right, feature = columns[:3].astype(np.intp)
    inner = np.flatnonzero(left != LEAF)
    # Children come after their parent, so every walk ends.
    _require(all(((inner < child[inner]) & (child[inner] < len(left))).all() for child in (left, right)))
    _require(((feature[inner] >= 0) & (feature[inner] < N_FEATURES)).all())
    return Tree(left, right, feature, columns[3], columns[4])


def _network(value: Any) -> Network:
    stored = json_object(value, "a network")
    arrays = [_finite(stored[item.name]) for item in fields(Network)]
    units = arrays[1].size
    _require(
        units <= MAX_HIDDEN and [a.shape for a in arrays] == [(N_FEATURES, units), (units,), (units,), (1,)]
    )
    return Network(*arrays)


def _finite(values: Any) -> np.ndarray:
    array = np.array(values)
    _require(array.dtype.kind in "iuf")
    array = array.astype(float)
    _require((np.abs(array) < LARGEST).all())
    return array


def _require(holds: object) -> None:
    if not holds:
        raise ValueError
