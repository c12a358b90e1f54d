"""A notebook's outputs as the code gives them now, with nothing that should stay private."""

import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from rvg.course.book._publish import MANIFEST
from rvg.course.book._sources import Chapter
from rvg.course.locations import course_root
from rvg.course.notebooks import CellFailure, drop_live_widgets, run

_PROSE = {".ipynb", ".md"}


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _files_beside(path: Path) -> list[tuple[str, int, int]]:
    """The data and modules that a notebook might read, each with its size and time."""
    found = []
    for folder, folders, names in os.walk(path.parent):
        if {MANIFEST, "pyvenv.cfg"}.intersection(names):  # a built book, or an environment
            folders.clear()
            continue
        folders[:] = [name for name in folders if not name.startswith((".", "__pycache__"))]
        for file in (Path(folder, name) for name in names if not name.startswith(".")):
            if file.suffix not in _PROSE and file.is_file():
                stat = file.stat()
                found.append((str(file.relative_to(path.parent)), stat.st_size, stat.st_mtime_ns))
    return sorted(found)


def outputs_key(chapter: Chapter) -> object:
    """All that the outputs depend on, beyond the package. The prose is no part of it."""
    code = [(cell.source, cell.metadata.get("tags")) for cell in code_cells(chapter.notebook)]
    return code, _files_beside(chapter.path)


def _explained(chapter: Chapter, failure: CellFailure) -> ValueError:
    cell = chapter.notebook.cells[failure.number - 1]
    quoted = "".join(f"    {line}\n" for line in cell.source.splitlines()[:12])
    return ValueError(
        f"{chapter.path} failed at cell {failure.number}:\n{quoted}{failure.cause}\n"
        "Mend that cell and build again. Nothing was published."
    )


def _without_paths(value: Any, folders: list[str]) -> Any:
    if isinstance(value, dict):
        return {key: _without_paths(item, folders) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_paths(item, folders) for item in value]
    if isinstance(value, str):
        for folder in folders:
            value = value.replace(folder, "...")
    return value


def _public(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """No warnings or tracebacks, which name files, and no solution that a learner called up."""
    for output in outputs:
        if output.output_type == "error":
            output.traceback = [f"{output.ename}: {output.evalue}"]
    return [
        output
        for output in outputs
        if output.get("name") != "stderr"
        and not output.get("data", {}).get("text/markdown", "").startswith("**Solution.**")
    ]


def run_chapter(chapter: Chapter) -> bytes:
    """Run the notebook. The result is JSON: the count and the outputs of each code cell."""
    try:
        run(chapter.notebook, chapter.path.parent)
    except CellFailure as failure:
        raise _explained(chapter, failure) from None
    drop_live_widgets(chapter.notebook)
    results = [
        {"execution_count": cell.execution_count, "outputs": _public(cell.outputs)}
        for cell in code_cells(chapter.notebook)
    ]
    here = chapter.path.resolve().parent
    places = [here, here.parent, course_root(), sys.prefix, Path.home(), tempfile.gettempdir()]
    folders = {str(place) for place in places if len(Path(str(place)).parts) > 2}
    folders |= {repr(folder)[1:-1] for folder in folders}  # with Windows's backslashes doubled
    return json.dumps(_without_paths(results, sorted(folders, key=len, reverse=True))).encode()
