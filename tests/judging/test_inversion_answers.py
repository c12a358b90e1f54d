"""Model-written answers to "do it by inversion"."""

from math import ceil, exp, floor, log, pi, sin, sqrt, tan

import numpy as np
from judging.answers import A, Answers, B
from scipy import stats

answers = Answers("inversion")
right, wrong, other_method = answers.right, answers.wrong, answers.other_method


def quantile_a(u):
    return sqrt(2 * u) if u <= 0.5 else 2 - sqrt(2 * (1 - u))


def search(u, values, cuts):
    for value, cut in zip(values, cuts, strict=True):
        if u <= cut:
            return value


TABLE = stats.rv_discrete(values=([1, 2, 3, 4], [0.2, 0.25, 0.4, 0.15]))
GAP = stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]), density=True)


@right(A)
def textbook(random):
    return quantile_a(random())


@right(B)
def mirrored(random):
    return 4 * quantile_a(1 - random())


@right(B)
def rounded_constant(random):
    u = random()
    return 5.657 * u**0.5 if u < 0.5 else 8 - 5.657 * (1 - u) ** 0.5


@right(A)
def rounded_down_and_no_branch_for_exactly_a_half(random):
    u = random()
    if u < 0.5:
        return 1.414 * sqrt(u)
    if u > 0.5:
        return 2 - 1.414 * sqrt(1 - u)


@right(B)
def numpy_throughout(random):
    u = random(1)
    return np.where(u < 0.5, np.sqrt(32 * u), 8 - np.sqrt(32 * (1 - u)))


@right(A)
def single_precision(random):
    return np.float32(quantile_a(random()))


@right(stats.beta(2, 2))
def bisection(random):
    u, low, high = random(), 0.0, 1.0
    while high - low > 1e-5:
        x = (low + high) / 2
        low, high = (x, high) if 3 * x**2 - 2 * x**3 < u else (low, x)
    return x


@right(stats.cauchy())
def heavy_tails_and_rounded_pi(random):
    return tan(3.1416 * (random() - 0.5))


@right(stats.pareto(0.5))
def no_mean(random):
    return random() ** -2


@right(stats.expon(1e6, 1e-6))
def tiny_and_far_away(random):
    return 1e6 - 1e-6 * log(random())


@right(stats.beta(0.5, 0.5))
def unbounded_density(random):
    return sin(pi * random() / 2) ** 2


@right(stats.beta(0.001, 1))
def underflows(random):
    return random() ** 1000


@right(GAP)
def across_a_gap(random):
    u = random()
    return 2 * u if u <= 0.5 else 2 * u + 1


@right(TABLE)
def table_search(random):
    return search(random(), [1, 2, 3, 4], [0.2, 0.45, 0.85, 1])


@right(TABLE)
def likely_values_first(random):
    return search(random(), [3, 2, 1, 4], [0.4, 0.65, 0.85, 1])


@right(stats.geom(0.3))
def geometric_shortcut(random):
    return ceil(log(random()) / log(0.7))


@right(stats.bernoulli(0.3))
def true_or_false(random):
    return random() < 0.3


@right(stats.poisson(2))
def growing_search(random):
    u, k, mass = random(), 0, exp(-2)
    while u > mass:
        u, k = u - mass, k + 1
        mass *= 2 / k
    return k


@wrong(A, "wrong branch", r"about 0\.50 to 1\.00")
def wrong_root(random):
    u = random()
    return sqrt(2 * u) if u <= 0.5 else 2 + sqrt(2 * (1 - u))


@wrong(B, "wrong branch", r"about 0\.00 to 0\.50")
def one_branch_scaled(random):
    u = random()
    return sqrt(16 * u) if u <= 0.5 else 8 - sqrt(32 * (1 - u))


@wrong(A, "wrong branch")
def first_branch_only(random):
    return sqrt(2 * random())


@wrong(A, "wrong branch")
def mirrored_in_one_branch(random):
    u = random()
    return sqrt(2 * u) if u <= 0.5 else 2 - sqrt(2 * u)


@wrong(A, "wrong branch")
def split_in_the_wrong_place(random):
    u = random()
    return sqrt(2 * u) if u <= 0.25 else 2 - sqrt(2 * (1 - u))


@wrong(B, "wrong scale", r"0\.25 times")
def the_other_triangle(random):
    return quantile_a(random())


@wrong(stats.expon(scale=0.5), "wrong scale", "4 times")
def rate_for_scale(random):
    return -2 * log(1 - random())


@wrong(stats.expon(), "wrong sign")
def lost_minus(random):
    return log(1 - random())


@wrong(stats.uniform(2, 3), "wrong shift", "2 too low")
def lost_offset(random):
    return 3 * random()


@wrong(A, "imprecise")
def roughly_rounded(random):
    u = random()
    return 1.41 * sqrt(u) if u <= 0.5 else 2 - 1.41 * sqrt(1 - u)


@wrong(stats.expon(), "cdf not inverted")
def cdf_of_u(random):
    return 1 - exp(-random())


@wrong(stats.weibull_min(2), "wrong formula")
def power_upside_down(random):
    return (-log(1 - random())) ** 2


@wrong(stats.expon(), "lost tail")
def capped(random):
    return min(-log(1 - random()), 9)


@wrong(A, "more than one uniform")
def fresh_uniform_in_each_branch(random):
    return sqrt(2 * random()) if random() <= 0.5 else 2 - sqrt(2 * (1 - random()))


@wrong(stats.laplace(), "mixed directions", fits=True)
def middle_reversed(random):
    u = random()
    u = 1 - u if 0.25 < u < 0.75 else u
    return log(2 * u) if u < 0.5 else -log(2 - 2 * u)


@wrong(A, "idle uniforms", fits=True)
def spare_uniform(random):
    u, _ = random(), random()
    return quantile_a(u)


@wrong(TABLE, "wrong cuts", "F jumps from")
def masses_for_cuts(random):
    return search(random(), [1, 2, 3, 4], [0.2, 0.25, 0.4, 1])


@wrong(TABLE, "wrong cuts")
def one_cut_slightly_out(random):
    return search(random(), [1, 2, 3, 4], [0.2, 0.46, 0.85, 1])


@wrong(stats.geom(0.3), "off by one", "1 too small")
def counts_failures(random):
    return floor(log(1 - random()) / log(0.7))


POISSON_CUTS = stats.poisson(2).cdf(range(10)).tolist()


@wrong(stats.poisson(2), "lost tail")
def table_ends_too_soon(random):
    return search(random(), range(10), [*POISSON_CUTS[:9], 1])


@wrong(stats.poisson(2), "no return")
def runs_off_the_table(random):
    return search(random(), range(10), POISSON_CUTS)


@other_method(A, "convolution")
def a_sum(random):
    return random() + random()


@other_method(A, "composition")
def a_mixture(random):
    return sqrt(random()) if random() < 0.5 else 2 - sqrt(random())


@other_method(A, None)
def selector_recycled(random):
    u = random()
    return sqrt(2 * u) if u <= 0.5 else 2 - sqrt(2 * u - 1)


@other_method(stats.geom(0.3), None)
def counts_trials(random):
    return 1 if random() < 0.3 else 1 + counts_trials(random)


@answers.each()
def test_verdict(answer, small_samples):
    answer.assert_verdict()
