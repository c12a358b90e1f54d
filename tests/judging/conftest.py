import pytest

from rvg.judging import checking


@pytest.fixture
def small_samples(monkeypatch):
    """A tenth of the variates: quicker, and it leaves more for the probes to find."""
    monkeypatch.setattr(checking, "SIZE", 10_000)
