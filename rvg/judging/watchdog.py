"""Keep a learner's function from running for ever, printing pages or waiting for a keyboard.

Work is counted in lines run, not in seconds, so a busy machine gives the same verdict.
"""

import builtins
import io
import site
import sys
import sysconfig
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any, NoReturn

_MOST_SECONDS = 30  # the last resort, for a loop whose every line is slow
_LIBRARY_CALL, _DEAREST_LINE = 10, 500  # what a call into a library counts as, in lines
_ONE_AT_A_TIME = threading.RLock()  # print and input are shared between threads


class Endless(BaseException):
    """The function has run too long. `except Exception` does not catch this."""

    def __init__(self, if_swallowed: Callable[[], None] = lambda: None) -> None:
        self.if_swallowed = if_swallowed

    def __del__(self) -> None:
        self.if_swallowed()


class AskedForInput(Exception):
    """The function called input()."""


class Watchdog:
    """Counts the lines of the learner's code as they run, and stops it at a limit."""

    def __init__(self, own_file: str, not_work: Any) -> None:
        self._own_file = own_file
        self._watching = False
        work, limit, alarm, library_work, deadline = 0, 0, 0, 0, 0.0

        # Closures, because these run for every line and attributes would be slower.
        def on_call(frame: FrameType, event: str, arg: object) -> Any:
            nonlocal library_work
            code = frame.f_code
            if code is not_work:
                return None
            if code.co_filename == own_file or not _is_library(code.co_filename):
                return on_line
            library_work += _LIBRARY_CALL
            return None

        def on_line(frame: FrameType, event: str, arg: object) -> Any:
            nonlocal work, alarm, library_work, deadline
            work += 1
            if library_work > _LIBRARY_CALL:  # capped, so that a first import is no endless loop
                work += min(library_work, _DEAREST_LINE)
            library_work = 0
            if work > alarm and event == "line":
                deadline = deadline or time.monotonic() + _MOST_SECONDS
                if work > limit or time.monotonic() > deadline:
                    raise Endless(watch_again)
                alarm = work + 100
            return on_line

        def watch_again() -> None:
            # Python stops tracing when a tracer raises. After a bare `except:` we must resume.
            if self._watching and threading.get_ident() == self._thread:
                frame: FrameType | None = sys._getframe()
                while frame and frame.f_code is not self._caller:
                    if self.is_learners(frame.f_code.co_filename):
                        frame.f_trace = on_line
                    frame = frame.f_back
                sys.settrace(on_call)

        def call(function: Callable[[Any], object], argument: object, lines: int) -> object:
            nonlocal limit, alarm, deadline
            limit, alarm, deadline = work + lines, work + 100, 0.0
            previous = sys.gettrace()
            self._watching = True
            sys.settrace(on_call)
            try:
                return function(argument)
            finally:
                sys.settrace(previous)
                self._watching = False

        self.call = call
        self.work = lambda: work
        self._caller, self._thread = call.__code__, threading.get_ident()

    def is_learners(self, filename: str) -> bool:
        """Is this file the learner's own, and not part of Python or an installed package?"""
        return filename == self._own_file or not _is_library(filename)


@cache
def _is_library(filename: str) -> bool:
    if filename.startswith("<"):
        return filename.startswith("<frozen")
    paths = sysconfig.get_paths()
    roots = [paths["stdlib"], paths["purelib"], *site.getsitepackages(), site.getusersitepackages()]
    path = Path(filename).resolve()
    return any(
        path.is_relative_to(Path(str(r)).resolve()) for r in [*roots, Path(__file__).parents[1]]
    )


class _Discard(io.TextIOBase):
    write = staticmethod(len)


def _no_input(*args: object) -> NoReturn:
    raise AskedForInput


@contextmanager
def no_console() -> Iterator[None]:
    """Throw away whatever is printed, and refuse input()."""
    sink: Any = _Discard()
    with _ONE_AT_A_TIME, redirect_stdout(sink), redirect_stderr(sink):
        keyboard, builtins.input = builtins.input, _no_input
        try:
            yield
        finally:
            builtins.input = keyboard
