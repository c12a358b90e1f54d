"""Running a notebook when its kernel dies, hangs or does not start."""

import socket

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from rvg.course import notebooks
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


@pytest.fixture
def lose_the_race(monkeypatch):
    """Give the next few kernels a port that is already taken."""
    real = notebooks.kernel_manager

    def lose(times):
        losses = iter(range(times, 0, -1))

        def kernel_manager(private):
            manager = real(private)
            if next(losses, 0):
                manager.cache_ports = False
                manager.transport = "tcp"
                manager.ip, manager.shell_port = taken.getsockname()
            return manager

        monkeypatch.setattr(notebooks, "kernel_manager", kernel_manager)

    with socket.create_server(("127.0.0.1", 0)) as taken:
        yield lose


def test_a_kernel_that_loses_its_port_is_started_again(tmp_path, lose_the_race, capfd):
    lose_the_race(1)
    notebook = new_notebook(cells=[new_code_cell("print(6 * 7)")])
    run(notebook, tmp_path)
    assert "ZMQError" in capfd.readouterr().err
    assert notebook.cells[0].outputs[0].text == "42\n"


def test_a_kernel_that_never_starts_is_reported(tmp_path, lose_the_race):
    lose_the_race(99)
    with pytest.raises(ValueError, match="kernel did not start"):
        run(new_notebook(cells=[new_code_cell("1")]), tmp_path)
