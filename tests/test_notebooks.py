"""A notebook that fails is blamed on the right cell, however it fails."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from rvg.course.notebooks import CellFailure, run

# From here on the kernel does not say which cell it has begun, as when it dies too soon to.
SILENCE = """
wire = get_ipython().kernel.session
send = wire.send
wire.send = lambda to, kind, *a, **k: kind == "execute_input" or send(to, kind, *a, **k)
"""


@pytest.mark.parametrize(
    "line, timeout, cause",
    [
        ("import os; os._exit(1)", 60, "Python stopped while running it."),
        ("import time; time.sleep(60)", 3, "It was still running after 3 seconds."),
    ],
)
def test_the_cell_is_named_though_the_kernel_never_announced_it(tmp_path, line, timeout, cause):
    cells = [new_markdown_cell("# Title"), *map(new_code_cell, [SILENCE, "", line, "1"])]
    with pytest.raises(CellFailure) as failure:
        run(new_notebook(cells=cells), tmp_path, timeout)
    assert cells[3].execution_count is None
    assert str(failure.value) == f"cell 4: {cause}"
