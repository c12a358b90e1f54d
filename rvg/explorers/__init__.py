"""The lectures' figures and sliders, in one module for each lecture.

A lecture begins with `from rvg.explorers import lecture03 as explore`, and a cell such as
`explore.follow_a_uniform()` shows one.
"""

import pkgutil
from importlib import import_module

from rvg.explorers.explorer import Explorer

__all__: list[str] = []


def every_explorer() -> dict[str, Explorer]:
    """All the explorers and still figures of the course, by name."""
    names = [m.name for m in pkgutil.iter_modules(__path__) if m.name.startswith("lecture")]
    modules = [import_module(f"{__name__}.{name}") for name in names]
    found = [x for module in modules for x in vars(module).values() if isinstance(x, Explorer)]
    return {explorer.name: explorer for explorer in found}
