"""Targets: the scipy.stats distributions that samplers are judged by. No sampler draws on one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rvg.arguments import Array
from rvg.sampler import Density, Sampler


def finder(target: Any) -> Callable[[], Any]:
    """What a `target=` argument stands for, as a function to call when it is needed."""
    if isinstance(target, Sampler):
        return lambda: target.target
    if target is not None and not hasattr(target, "cdf"):
        raise ValueError(
            "target must be a scipy.stats distribution, such as scipy.stats.expon(), "
            f"or a sampler that has one, not {target!r}."
        )
    return lambda: target


def table_target(values: Array, masses: Array) -> Any:
    """The distribution of a table of numbers; other values have none."""
    if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        return None
    from scipy import stats

    distinct, which = np.unique(values[masses > 0], return_inverse=True)
    p = np.bincount(which, masses[masses > 0])
    return stats.rv_discrete(values=(distinct, p / p.sum()))()


def density_of(proposal: Any) -> Density:
    """The density of a proposal for rejection."""
    if not isinstance(proposal, Sampler):
        raise ValueError(f"proposal must be a sampler, such as rvg.uniform(0, 1): {proposal!r}.")
    pdf = proposal.pdf or getattr(proposal.target, "pdf", None)
    if pdf is None:
        raise ValueError(
            f"The proposal, {proposal!r}, has no known density (pdf). Use a continuous "
            "distribution from the catalogue, or give the proposal a continuous target=."
        )
    return pdf


def require_cover(proposal: Sampler, target: Any) -> None:
    """Refuse a proposal that cannot reach all of the target, where both supports are known."""
    wanted = finder(target)()
    if wanted is None or proposal.target is None:
        return
    (low, high), (start, end) = wanted.support(), proposal.target.support()
    missed = wanted.cdf(start) + 1 - wanted.cdf(end)
    if missed > 1e-9:
        raise ValueError(
            f"The proposal covers [{start:g}, {end:g}] but the target lives on "
            f"[{low:g}, {high:g}]. Choose a proposal that reaches all of it."
        )
