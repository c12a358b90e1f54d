"""Composition: one uniform selects a piece by fixed weights, and plays no other part."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from rvg.judging.finding import Finding, number
from rvg.judging.runner import Run, Runner, edge
from rvg.judging.target import Floats, Target

_MOST_CUTS = 40
_ACROSS = 1e-6  # a step over a cut


class Selector(NamedTuple):
    """The selector's place among the uniforms (from the end if negative), and where it switches."""

    slot: int
    cuts: list[float]


def find_selector(runner: Runner) -> Selector | None:
    """The uniform that changes nothing when nudged, but switches piece at a fixed cut.

    Rejection's test uniform fails this, because its cut moves with the candidate. So does a
    dummy, because the values on the two sides of its cut have the same distribution.
    """
    shortest, runs = min(runner.counts), runner.runs
    if max(runner.counts) < 2:
        return None
    slots = list(range(min(shortest, 12)))
    if len(runner.counts) > 1 or shortest > 12:
        slots += range(-1, -min(shortest, 12) - 1, -1)
    flat = [slot for slot in slots if sum(runner.shapes(run, slot) for run in runs[:30]) <= 1]
    for slot in flat:
        cuts = _cuts(runner, runs[0], slot)
        others = runs[:100]
        if len(runner.counts) == 1 and len(flat) > 1 and not _is_fixed(runner, others, slot, cuts):
            # A coin made of two uniforms, such as random() < random(): hold the other one still.
            others = [_with(runner, run, runs[0], flat) for run in runs[:1000]]
        elif _is_fixed(runner, others, slot, cuts):
            others = runs
        if _is_fixed(runner, others[:100], slot, cuts) and _pieces_differ(
            runner, others, slot, cuts
        ):
            return Selector(slot, cuts)
    return None


def _with(runner: Runner, run: Run, donor: Run, slots: list[int]) -> Run:
    uniforms = run.uniforms.copy()
    for slot in slots:
        uniforms[slot] = donor.uniforms[slot]
    return runner.replay(uniforms, run.spare)


def _cuts(runner: Runner, run: Run, slot: int) -> list[float]:
    """The points at which the value changes, as this uniform goes from 0 to 1."""

    def value(u: float) -> float:
        return runner.moved(run, slot, u).value

    cuts: list[float] = []
    start = 2 * _ACROSS
    for stop in np.linspace(0, 1 - 2 * _ACROSS, 32)[1:].tolist():
        while start < stop and len(cuts) < _MOST_CUTS and (here := value(start)) != value(stop):
            cuts.append(edge(lambda u: value(u) == here, start, stop))  # noqa: B023
            start = cuts[-1] + _ACROSS
        start = max(start, stop)
    return cuts


def _is_fixed(runner: Runner, runs: list[Run], slot: int, cuts: list[float]) -> bool:
    """Does the value switch at the same cut in nearly every call?"""
    return any(
        sum(
            runner.moved(run, slot, cut - _ACROSS).value
            != runner.moved(run, slot, cut + _ACROSS).value
            for run in runs
        )
        >= 0.97 * len(runs)
        for cut in cuts[:3]
    )


def _pieces_differ(runner: Runner, runs: list[Run], slot: int, cuts: list[float]) -> bool:
    for size in (200, 8000):
        for cut in cuts[:6]:
            sides = [
                [runner.moved(run, slot, cut + step).value for run in runs[start:size:2]]
                for start, step in [(0, -_ACROSS), (1, _ACROSS)]
            ]
            if stats.ks_2samp(*sides, method="asymp").pvalue < 1e-6:
                return True
    return False


class _Piece(NamedTuple):
    start: float
    stop: float
    values: Floats

    def words(self, target: Target) -> str:
        low, high = (
            number(round(float(x), 2 - int(np.floor(np.log10(target.spread)))), target.spread)
            for x in self.values[[0, -1]]
        )
        return (
            f"A selector between {self.start:.3g} and {self.stop:.3g} picks a piece whose values "
            f"run from about {low} to {high}"
        )


def composition_mistakes(
    runner: Runner, target: Target, selector: Selector, fits: bool
) -> list[Finding]:
    """Decide between wrong weights and a wrong piece."""
    u, x = np.array([(run.uniforms[selector.slot], run.value) for run in runner.runs]).T
    ends = [0.0, *selector.cuts, 1.0]
    pieces = [
        _Piece(start, stop, np.sort(x[(start < u) & (u <= stop)]))
        for start, stop in zip(ends, ends[1:], strict=False)
    ]
    if min(piece.values.size for piece in pieces) < 20 or not 0 < target.spread < np.inf:
        return []
    # A uniform counted from the end of a loop has been filtered, so its cuts are not weights.
    exact = selector.slot >= 0 or len(runner.counts) == 1
    culprit = _misweighted(pieces, target) if exact else None
    if fits and culprit is None:
        return []
    points = target.quantile(np.arange(1, 100) / 100)
    cdfs = np.array([np.searchsorted(p.values, points, "right") / p.values.size for p in pieces]).T
    weights, _ = optimize.nnls(cdfs, target.cdf(points))
    noise = np.sqrt(np.sum(weights**2 / [piece.values.size for piece in pieces]))
    misfit = np.abs(cdfs @ weights - target.cdf(points)).max()
    if misfit < 2.2 * noise and abs(weights.sum() - 1) < 0.03 and weights.min() > 0:
        shares = np.diff(ends)
        if culprit or np.abs(weights - shares).max() > 3 * noise:
            piece = culprit or pieces[int(np.argmax(np.abs(weights - shares)))]
            sentence = (
                f"Your pieces look right, but their weights do not. {piece.words(target)}, so it "
                f"has weight {piece.stop - piece.start:.3g}. What share of the area is really its?"
            )
            return [Finding("wrong weights", sentence)]
    if fits or misfit < 2.2 * noise:
        return []
    piece = max(pieces, key=lambda piece: _misshapen(piece, target))
    sentence = "No choice of weights makes your pieces add up to the target."
    if _apart(pieces) or piece.values[0] < target.low or piece.values[-1] > target.high:
        sentence += f" {piece.words(target)}. Check the range and the shape of that one."
    return [Finding("wrong piece", sentence)]


def _apart(pieces: list[_Piece]) -> bool:
    ordered = sorted(pieces, key=lambda piece: piece.values[0])
    return all(a.values[-1] <= b.values[0] for a, b in zip(ordered, ordered[1:], strict=False))


def _misweighted(pieces: list[_Piece], target: Target) -> _Piece | None:
    """Where pieces do not overlap, F between them is a sum of weights, with no noise to hide in."""
    if not _apart(pieces):
        return None
    ordered, total = sorted(pieces, key=lambda piece: piece.values[0]), 0.0
    room = 1e-3 + 30 / sum(piece.values.size for piece in pieces)
    for piece, following in zip(ordered, ordered[1:], strict=False):
        total += piece.stop - piece.start
        low, high = target.below(piece.values[-1]), target.upto(following.values[0])
        if not low - room <= total <= high + room:
            return piece
    return None


def _misshapen(piece: _Piece, target: Target) -> float:
    """How far a piece is from the stretch of the target that it covers, in shape and in mass."""
    levels = np.linspace(0, 1, 101)
    cdf = target.cdf(np.quantile(piece.values, levels))
    return float(np.abs(cdf - cdf[0] - levels * (piece.stop - piece.start)).max())
