"""A register of model-written answers, each with the verdict that it should get."""

import re
from typing import Any, NamedTuple

import pytest
from scipy import stats

import rvg

A = stats.triang(0.5, 0, 2)  # min(x, 2 - x)
B = stats.triang(0.5, 0, 8)  # min(x, 8 - x) / 16


class Answer(NamedTuple):
    function: Any
    target: Any
    method: str | None
    mistake: str | None = None
    fits: bool = True
    says: str = ""
    detected: Any = ...

    def assert_verdict(self, rng=0):
        report = rvg.check(self.function, self.target, self.method, rng)
        assert report.mistakes[:1] == ([self.mistake] if self.mistake else []), report
        assert report.passed == (self.mistake is None)
        assert len(report.findings) == len(report.mistakes)
        assert report.fits == self.fits, report
        assert self.detected is ... or report.method == self.detected, report
        assert not self.says or re.search(self.says, report.findings[0]), report
        return report


class Answers(list):
    """Decorators that collect answers to a request for one method."""

    def __init__(self, method):
        self.method = method

    def _add(self, *facts, **more):
        def register(function):
            self.append(Answer(function, facts[0], self.method, *facts[1:], **more))
            return function

        return register

    def right(self, target):
        return self._add(target, detected=self.method or ...)

    def wrong(self, target, mistake, says="", fits=False):
        return self._add(target, mistake, fits, says)

    def other_method(self, target, detected):
        return self._add(target, "another method", True, detected=detected)

    def each(self):
        return pytest.mark.parametrize("answer", self, ids=[a.function.__name__ for a in self])
