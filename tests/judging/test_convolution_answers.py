"""Model-written answers to "do it by convolution"."""

from math import cos, log, pi, sqrt, tan

import numpy as np
from judging.answers import A, Answers, B
from scipy import stats

answers = Answers("convolution")
right, wrong, other_method = answers.right, answers.wrong, answers.other_method


def box_muller(random):
    return sqrt(-2 * log(random())) * cos(2 * pi * random())


def polar(random):
    while True:
        a, b = 2 * random() - 1, 2 * random() - 1
        if (s := a * a + b * b) < 1:
            return a * sqrt(-2 * log(s) / s)


@right(A)
def textbook(random):
    return random() + random()


@right(B)
def a_difference(random):
    return 4 + 4 * (random() - random())


@right(B)
def an_average(random):
    return np.mean(8 * random(2))


@right(stats.triang(0.5, 1e6, 2))
def far_away(random):
    return 1e6 + random() + random()


@right(stats.triang(0.5, 0, 2e-6))
def tiny(random):
    return 1e-6 * sum(random() for _ in range(2))


@right(A)
def rounded_result(random):
    return round(random() + random(), 6)


@right(stats.erlang(3))
def one_logarithm(random):
    return -log(random() * random() * random())


@right(stats.erlang(40))
def many_terms(random):
    return -np.log(random(40)).sum()


@right(stats.cauchy(0, 2))
def heavy_terms(random):
    return tan(pi * random()) + tan(pi * random())


@right(stats.chi2(3))
def terms_of_two_uniforms(random):
    return sum(box_muller(random) ** 2 for _ in range(3))


@right(stats.norm(0, 5))
def terms_by_rejection(random):
    return 3 * polar(random) + 4 * polar(random)


@wrong(A, "wrong scale", r"0\.5 times")
def average_for_sum(random):
    return (random() + random()) / 2


@wrong(B, "wrong scale", "2 times")
def terms_too_wide(random):
    return 8 * random() + 8 * random()


@wrong(B, "wrong shift", "4 too low")
def difference_not_moved(random):
    return 4 * random() - 4 * random()


@wrong(B, "wrong terms")
def unequal_widths(random):
    return 2 * random() + 6 * random()


@wrong(B, "wrong terms")
def bracket_missing(random):
    return 4 * random() + random()


@wrong(B, "wrong terms")
def three_unequal_terms(random):
    return 6 * random() + random() + random()


@wrong(A, "one uniform used twice")
def u_plus_u(random):
    u = random()
    return u + u


@wrong(A, "one uniform used twice")
def second_uniform_forgotten(random):
    u1, _u2 = random(), random()
    return u1 + u1


@wrong(A, "not a sum", "would be equal")
def a_product(random):
    return 2 * random() * random()


@wrong(A, "mixture for a sum")
def chooses_a_part(random):
    return random() if random() < 0.5 else 1 + random()


@other_method(A, "inversion")
def halves_of_a_quantile(random):
    u = random()
    x = sqrt(2 * u) if u < 0.5 else 2 - sqrt(2 - 2 * u)
    return x / 2 + x / 2


@other_method(A, "inversion")
def plus_a_dummy(random):
    return halves_of_a_quantile(random) + 1e-7 * random()


@other_method(A, "composition")
def a_mixture_written_as_a_sum(random):
    return 1 + (1 if random() < 0.5 else -1) * (1 - sqrt(random()))


@other_method(A, "rejection")
def darts(random):
    while True:
        y = 2 * random()
        if random() <= min(y, 2 - y):
            return y


@other_method(stats.norm(), None)
def not_additive(random):
    return box_muller(random)


@other_method(stats.beta(2, 1), None)
def larger_of_two(random):
    return max(random(), random())


@answers.each()
def test_verdict(answer, small_samples):
    answer.assert_verdict()
