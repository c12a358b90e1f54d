"""Settings for the whole test run: examples in docstrings may use `rvg` without importing it."""

import pytest
from hypothesis import settings

import rvg

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _rvg_in_examples(doctest_namespace):
    doctest_namespace["rvg"] = rvg
