"""For authors: run notebooks and store their outputs.

python -m rvg.course.refresh [NOTEBOOK ...]      (by default, every notebook of the course)
"""

import sys
from pathlib import Path

import nbformat
from nbclient.exceptions import CellExecutionError

from rvg.course.locations import course_root
from rvg.course.notebooks import drop_live_widgets, run

KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}


def refresh(path: Path) -> None:
    """Run one notebook, and save it with nothing in it that depends on the machine."""
    notebook = nbformat.read(path, as_version=4)
    run(notebook, path.parent)
    drop_live_widgets(notebook)
    notebook.metadata.pop("widgets", None)
    notebook.metadata.pop("jupytext", None)
    notebook.metadata.kernelspec = KERNEL
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def main(names: list[str]) -> int:
    """Refresh the named notebooks, or all of them."""
    folders = ("notebooks", "exercises", "exercises/solutions")
    everything = [p for folder in folders for p in sorted((course_root() / folder).glob("*.ipynb"))]
    for path in [Path(name) for name in names] or everything:
        print(f"Running {path}")
        try:
            refresh(path)
        except (CellExecutionError, OSError) as error:
            print(f"{path} is unchanged.\n{error}", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
