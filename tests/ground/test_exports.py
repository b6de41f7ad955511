import pytest

from ground import mission, session
from tests.fixtures.docstrings import check_docstring

EXPORTS = {name: package for package in (mission, session) for name in package.__all__}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_lists_its_parameters_and_its_example_holds(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_docstring(EXPORTS[name], name)
