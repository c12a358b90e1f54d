"""How long `rvg grade` takes over a class. The target is 100 files in 5 minutes on two cores.

    python benchmarks/grading.py [COUNT]

The files are the solved homework with model-written mistakes in about a quarter of the samplers.
No two hold the same code, and the output folder is new, so no verdict is used twice.
"""

import argparse
import csv
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import nbformat

from rvg.course.locations import course_root

# answer cell: (right text, wrong text)
MISTAKES = {
    "by-inversion": [("(1 - u)", "u"), ("return low + ", "low + "), ("u * (high", "u / (high")],
    "by-rejection": [("<= min", ">= min"), ("if random() <=", "if 0.95 * random() <=")],
    "by-composition": [("<= (mode - low) /", "<= 0.8 * (mode - low) /"), ("math.sqrt", "abs")],
    "by-convolution": [("half * random() + half", "2 * half"), ("half =", "half")],
}


def write_class(folder: Path, count: int) -> None:
    solved = course_root() / "exercises" / "solutions" / "homework_triangular.ipynb"
    chance = random.Random(1)
    for number in range(count):
        notebook = nbformat.read(solved, as_version=4)
        for cell in notebook.cells:
            if cell.id in MISTAKES:
                if chance.random() < 0.25:
                    right, wrong = chance.choice(MISTAKES[cell.id])
                    assert right in cell.source
                    cell.source = cell.source.replace(right, wrong)
                cell.source = re.sub(r" *### .*\n?", "", cell.source)
                cell.source = cell.source.replace("):\n", f'):\n    """Version {number}."""\n', 1)
        nbformat.write(notebook, folder / f"student_{number:03}.ipynb")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time rvg grade.")
    parser.add_argument("count", type=int, nargs="?", default=100)
    count = parser.parse_args().count
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_class(folder, count)
        before, began = os.times(), time.perf_counter()
        command = [sys.executable, "-m", "rvg", "grade", name, "--out", str(folder / "out")]
        subprocess.run([*command, "--jobs", "2"], check=True, stdout=subprocess.DEVNULL)
        seconds, after = time.perf_counter() - began, os.times()
        with (folder / "out" / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
            scores = Counter(float(row["score"]) for row in csv.DictReader(file))

    print("Scores:", ", ".join(f"{score:g} ({n})" for score, n in sorted(scores.items())))
    print(
        f"{count} files in {seconds:.0f} s, two at a time: {100 * seconds / count:.0f} s per 100."
    )
    if processor := sum(after[2:4]) - sum(before[2:4]):  # Windows does not report it
        print(f"{processor / count:.1f} CPU-seconds a file; the target allows 6.")


if __name__ == "__main__":
    main()
