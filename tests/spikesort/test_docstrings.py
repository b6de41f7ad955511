"""What the packages export is documented in full, and its examples work."""

import doctest
import inspect
from importlib import import_module

import pytest

PACKAGES = ("", ".cli", ".flight", ".report", ".simulate", ".sorting")
MODULES = [import_module(f"spikesort{name}") for name in PACKAGES]
EXPORTS = {getattr(module, name): None for module in MODULES for name in module.__all__}
# The examples of the workflows read a user's files, and those of the analysis sort a whole flight.
NOT_RUN = ("spikesort.workflows", "spikesort.io.logs", "spikesort.io.recordings", "spikesort.flight")


def full_name(export):
    return f"{export.__module__}.{export.__name__}"


@pytest.mark.parametrize(
    "export",
    [e for e in EXPORTS if not full_name(e).startswith(("apicopter.errors", *NOT_RUN))],
    ids=full_name,
)
def test_an_example_gives_what_it_shows(export, tmp_path, monkeypatch):
    if "spikeinterface" in export.__name__:
        pytest.importorskip("spikeinterface")
    monkeypatch.chdir(tmp_path)
    names = dict(vars(inspect.getmodule(export)))
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(export), names, full_name(export), None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)
