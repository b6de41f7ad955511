import pytest

import behaviour
from tests.fixtures.docstrings import check_docstring


@pytest.mark.parametrize("name", sorted({*behaviour.__all__} - {"InputError", "TableSettings"}))
def test_an_export_lists_its_parameters_and_its_example_holds(name):
    check_docstring(behaviour, name)
