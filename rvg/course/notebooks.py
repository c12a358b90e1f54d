"""Running a notebook in this Python, and tidying one so that it is fit to store."""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_LONGEST_SOCKET_PATH = 90
_TRIES_TO_START = 3


class _ThisPython(KernelSpecManager):
    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*argv, "--log-level=ERROR"], language="python")


def kernel_manager(private: Path) -> AsyncKernelManager:
    """A manager for a kernel in the running Python, whatever other kernels are installed.

    Kernels that start together can race for one port, so where it can it uses sockets in the
    folder `private`. Elsewhere, a start that fails is worth trying again.
    """
    manager = AsyncKernelManager(kernel_spec_manager=_ThisPython())
    manager.connection_file = str(private / "kernel.json")
    if os.name == "posix" and len(os.fsencode(private)) < _LONGEST_SOCKET_PATH:
        manager.transport, manager.ip = "ipc", str(private / "ipc")
    return manager


class CellFailure(ValueError):
    """A notebook stopped at the cell with this `number`, counted from 1."""

    def __init__(self, number: int, cause: str) -> None:
        super().__init__(f"cell {number}: {cause}")
        self.number, self.cause = number, cause


def run(notebook: NotebookNode, folder: Path, timeout: int = 300) -> None:
    """Run every cell in `folder`, each for at most `timeout` seconds, and store the outputs."""
    for _ in range(_TRIES_TO_START):
        with tempfile.TemporaryDirectory(prefix="rvg-", ignore_cleanup_errors=True) as private:
            if _ran(notebook, folder, timeout, kernel_manager(Path(private))):
                return
    raise ValueError(f"Jupyter's kernel did not start. Try `{sys.executable} -m ipykernel` alone.")


def _ran(notebook: NotebookNode, folder: Path, timeout: int, manager: AsyncKernelManager) -> bool:
    """False if the kernel never started."""
    sent: list[int] = []  # our own count: a kernel can die before it says which cell it began
    client = NotebookClient(
        notebook,
        km=manager,
        timeout=timeout,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(folder)}},
        on_cell_execute=lambda cell, cell_index: sent.append(cell_index + 1),
    )
    try:
        client.start_new_kernel()
        client.start_new_kernel_client()
    except RuntimeError:
        return False
    try:
        client.execute(cleanup_kc=True)
    except CellExecutionError as error:
        raise CellFailure(sent[-1], f"{error.ename}: {error.evalue}") from error
    except CellTimeoutError:
        raise CellFailure(sent[-1], f"It was still running after {timeout} seconds.") from None
    except DeadKernelError:
        raise CellFailure(sent[-1], "Python stopped while running it.") from None
    return True


def drop_live_widgets(notebook: dict[str, Any]) -> None:
    """Leave only the still picture of each explorer: its widgets die with their kernel."""
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                output["data"].pop(WIDGET_VIEW, None)


def stored_text(notebook: NotebookNode) -> str:
    """The file for a notebook that has run, with nothing in it that depends on the machine."""
    drop_live_widgets(notebook)
    notebook.metadata.pop("widgets", None)
    notebook.metadata.kernelspec = KERNEL
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    return nbformat.writes(notebook) + "\n"
