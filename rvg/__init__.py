"""Random variate generation: how uniform random numbers become any other distribution.

Read the package in this order. Each layer uses only those above it.

    uniforms, sampler, trace, methods, distributions/   what the course teaches
    judging/                                            is a sampler right, and what does it cost?
    plots, explorers/                                   pictures and sliders
    course/                                             exercises, grading, the book, the commands
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rvg.distributions.beta import beta
from rvg.distributions.continuous import (
    cauchy,
    exponential,
    extreme_value,
    laplace,
    logistic,
    pareto,
    uniform,
    weibull,
)
from rvg.distributions.counts import binomial, pascal, poisson
from rvg.distributions.discrete import bernoulli, discrete_uniform, geometric
from rvg.distributions.empirical import empirical
from rvg.distributions.gamma import chi_square, erlang, gamma
from rvg.distributions.normal import half_normal, lognormal, normal
from rvg.distributions.numerical import from_cdf, from_pdf
from rvg.distributions.triangular import triangular
from rvg.envelope import smallest_c
from rvg.methods import composition, convolution, inversion, rejection, table, transform
from rvg.sampler import Sampler
from rvg.trace import Trace
from rvg.uniforms import Antithetic, Counted, Scripted, Seeded, Sobol

if TYPE_CHECKING:
    from rvg.judging import Report, check, compare

__version__ = "0.1.0"

# fmt: off
__all__ = [
    "Seeded", "Scripted", "Counted", "Antithetic", "Sobol",
    "Sampler", "Trace",
    "inversion", "table", "rejection", "composition", "convolution", "transform", "smallest_c",
    "bernoulli", "discrete_uniform", "geometric", "binomial", "pascal", "poisson",
    "uniform", "exponential", "weibull", "triangular", "logistic", "pareto", "extreme_value",
    "laplace", "cauchy", "normal", "half_normal", "lognormal", "erlang", "gamma", "chi_square",
    "beta",
    "empirical", "from_pdf", "from_cdf",
    "check", "compare", "Report",
]
# fmt: on

# These need scipy.stats, which is slow to load, so they are imported on first use.
_LATER = {"check": "rvg.judging", "compare": "rvg.judging", "Report": "rvg.judging"}


def __getattr__(name: str) -> Any:
    if name not in _LATER:
        raise AttributeError(f"module 'rvg' has no attribute {name!r}")
    return getattr(import_module(_LATER[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_LATER})
