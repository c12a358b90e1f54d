"""Running a notebook in this Python, and tidying one so that it is fit to store."""

import sys
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode

KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


class _ThisPython(KernelSpecManager):
    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*argv, "--log-level=ERROR"], language="python")


def kernel_manager() -> AsyncKernelManager:
    """A manager for a kernel in the running Python, whatever other kernels are installed."""
    return AsyncKernelManager(kernel_spec_manager=_ThisPython())


def run(notebook: NotebookNode, folder: Path, timeout: int = 300) -> None:
    """Run every cell in `folder`, storing the outputs. A failing cell raises nbclient's error."""
    NotebookClient(
        notebook,
        km=kernel_manager(),
        timeout=timeout,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(folder)}},
    ).execute(cleanup_kc=True)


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
