"""Targets for distributions that scipy.stats has no name for."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rvg.arguments import Array

Function = Callable[[Array], Array]


def own_target(
    cdf: Function,
    ppf: Function,
    pdf: Function,
    support: tuple[float, float],
    mean: float | None = None,
    variance: float | None = None,
) -> Any:
    """A frozen scipy.stats distribution with these functions. It integrates for missing moments."""
    from scipy import stats

    class Own(stats.rv_continuous):
        def _cdf(self, x: Array) -> Array:
            return cdf(x)

        def _ppf(self, u: Array) -> Array:
            return ppf(u)

        def _pdf(self, x: Array) -> Array:
            return pdf(x)

        def _stats(self) -> tuple[float | None, ...]:
            return mean, variance, None, None

    # SciPy takes F(a) to be 0, so a jump at the lower end must lie just inside.
    low, high = support
    jumps = math.isfinite(low) and cdf(np.array([low]))[0] > 0
    return Own(a=math.nextafter(low, -math.inf) if jumps else low, b=high, name="own")()
