"""Model-written answers to "do it by composition"."""

from math import log, pi, sqrt, tan

import numpy as np
from judging.answers import A, Answers, B
from scipy import stats

answers = Answers("composition")
right, wrong, other_method = answers.right, answers.wrong, answers.other_method


SKEWED = stats.triang(0.25, 0, 4)


def rising(random):
    """The density 2x on (0, 1), by rejection."""
    while True:
        y = random()
        if random() <= y:
            return y


class Contaminated(stats.rv_continuous):
    """Two overlapping exponentials: nine parts with mean 1, and one with mean 5."""

    def _pdf(self, x):
        return 0.9 * np.exp(-x) + 0.02 * np.exp(-x / 5)

    def _cdf(self, x):
        return 1 - 0.9 * np.exp(-x) - 0.1 * np.exp(-x / 5)


CONTAMINATED = Contaminated(a=0)


@right(A)
def textbook(random):
    u1, u2 = random(), random()
    return sqrt(u2) if u1 <= 0.5 else 2 - sqrt(1 - u2)


@right(B)
def selector_last(random):
    x = 4 * sqrt(random())
    return x if random() > 0.5 else 8 - x


@right(B)
def max_and_min(random):
    if random() < 0.5:
        return 4 * max(random(), random())
    return 4 + 4 * min(random(), random())


@right(A)
def pieces_of_different_cost(random):
    return sqrt(random()) if random() < 0.5 else 1 + abs(random() - random())


@right(A)
def three_pieces(random):
    s, u = random(2)
    if s < 0.125:
        return sqrt(u) / 2
    if s < 0.5:
        return sqrt(0.25 + 0.75 * u)
    return 2 - sqrt(u)


@right(A)
def nested_selectors(random):
    if random() < 0.5:
        return 2 - sqrt(random())
    return sqrt(random()) / 2 if random() < 0.25 else sqrt(0.25 + 0.75 * random())


@right(A)
def overlapping_pieces(random):
    piece = int(4 * random())
    return [0, 0.5, 0.5, 1][piece] + (random() + random()) / 2


@right(A)
def coin_from_two_uniforms(random):
    return sqrt(random()) if random() < random() else 2 - sqrt(random())


@right(A)
def coin_by_rounding(random):
    return 1 + (-1) ** round(random()) * (1 - sqrt(random()))


@right(A)
def pieces_by_rejection(random):
    return rising(random) if random() < 0.5 else 2 - rising(random)


@right(A)
def draws_both_then_selects(random):
    left, right_half = sqrt(random()), 2 - sqrt(random())
    return left if random() < 0.5 else right_half


@right(A)
def draws_both_by_rejection_then_selects(random):
    pieces = rising(random), 2 - rising(random)
    return pieces[random() < 0.5]


@right(A)
def selects_between_two_rejections(random):
    left = rising(random)
    chosen = random() < 0.5
    right_half = 2 - rising(random)
    return left if chosen else right_half


@right(SKEWED)
def unequal_weights(random):
    return sqrt(random()) if random() < 0.25 else 4 - 3 * sqrt(random())


@right(stats.triang(1 / 3, 0, 3))
def rounded_weight(random):
    return sqrt(random()) if random() < 0.333 else 3 - 2 * sqrt(random())


@right(stats.laplace(1e6, 1e-6))
def tiny_and_far_away(random):
    return 1e6 + (1e-6 if random() < 0.5 else -1e-6) * log(random())


@right(stats.cauchy())
def heavy_tails(random):
    return tan(pi * random() / 2) * (1 if random() < 0.5 else -1)


@right(CONTAMINATED)
def rare_wide_piece(random):
    return -log(random()) * (1 if random() < 0.9 else 5)


@right(stats.uniform(0, 50))
def fifty_pieces(random):
    return int(50 * random()) + random()


@wrong(A, "wrong weights", r"weight 0\.[37]")
def biased_coin(random):
    return sqrt(random()) if random() < 0.3 else 2 - sqrt(random())


@wrong(B, "wrong weights")
def slightly_biased_coin(random):
    return 4 * sqrt(random()) if random() < 0.49 else 8 - 4 * sqrt(random())


@wrong(SKEWED, "wrong weights")
def halves_regardless(random):
    return sqrt(random()) if random() < 0.5 else 4 - 3 * sqrt(random())


@wrong(CONTAMINATED, "wrong weights")
def weights_swapped(random):
    return -log(random()) * (5 if random() < 0.9 else 1)


@wrong(A, "wrong piece", r"between 0\.5 and 1 ")
def right_half_rises(random):
    return sqrt(random()) if random() < 0.5 else 1 + sqrt(random())


@wrong(A, "wrong piece")
def flat_pieces(random):
    return random() if random() < 0.5 else 1 + random()


@wrong(B, "wrong piece")
def pieces_not_normalised(random):
    return sqrt(32 * random()) if random() < 0.5 else 8 - sqrt(32 * random())


@wrong(B, "wrong scale")
def the_other_triangle(random):
    return textbook(random)


@wrong(A, "one uniform used twice")
def selector_reused(random):
    u = random()
    return sqrt(u) if u < 0.5 else 2 - sqrt(1 - u)


@wrong(A, "one uniform used twice")
def selector_reused_in_one_piece(random):
    u1, u2 = random(), random()
    return sqrt(u1) if u1 < 0.5 else 2 - sqrt(u2)


@wrong(A, "sum for a mixture")
def weighted_sum_of_variates(random):
    return 0.5 * sqrt(random()) + 0.5 * (2 - sqrt(random()))


@wrong(B, "no selector")
def selector_never_fails(random):
    return 4 * sqrt(random()) if random() < 4 else 8 - 4 * sqrt(random())


@wrong(A, "envelope too low")
def a_piece_by_rejection_under_a_low_box(random):
    left = random() < 0.5
    while True:
        y = random()
        if 0.95 * random() <= y:
            return y if left else 2 - y


@other_method(A, "inversion")
def two_branches(random):
    u = random()
    return sqrt(2 * u) if u < 0.5 else 2 - sqrt(2 - 2 * u)


@other_method(A, "inversion")
def selector_ignored(random):
    random()
    return two_branches(random)


@other_method(A, None)
def both_pieces_are_the_whole(random):
    return two_branches(random) if random() < 0.5 else random() + random()


@other_method(A, "convolution")
def a_sum(random):
    return random() + random()


@other_method(A, "rejection")
def darts(random):
    while True:
        y = 2 * random()
        if random() <= min(y, 2 - y):
            return y


@other_method(stats.rv_histogram(([1, 3], [0, 1, 2]), density=True), "rejection")
def darts_at_a_step(random):
    while True:
        y = 2 * random()
        if random() <= (1 / 3 if y < 1 else 1):
            return y


@other_method(A, "inversion")
def idle_loop(random):
    while random() < 0.5:
        pass
    return two_branches(random)


@other_method(stats.beta(2, 1), None)
def larger_of_two(random):
    return max(random(), random())


@answers.each()
def test_verdict(answer, small_samples):
    answer.assert_verdict()
