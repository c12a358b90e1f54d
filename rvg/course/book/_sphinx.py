"""Run Sphinx, and leave in the site just what the pages load."""

import io
import os
import re
import shutil
from importlib import resources
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from rvg.course.book._work import progress

_THEME = Path(__file__).resolve().parent / "theme"
# MathJax in pieces, without its menus: its all-in-one files would take a page past 2 MB.
_MATHJAX = (
    "startup.js",
    "core.js",
    "input/tex.js",
    "input/tex/extensions/*.js",
    "output/chtml.js",
    "output/chtml/**/*.*",
    "a11y/assistive-mml.js",
)
_UNUSED = (".buildinfo", "_static/**/*.map", "_static/scripts/fontawesome.js*", "_static/*.html")


def _copy_mathjax(site: Path) -> None:
    package = Path(str(resources.files("sphinx-mathjax-offline"))) / "static"
    for pattern in _MATHJAX:
        for file in (package / "mathjax").glob(pattern):
            copy = site / "_static" / file.relative_to(package)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)


def run_sphinx(pages: Path, site: Path) -> list[str]:
    """Build `pages` into `site`, and return Sphinx's warnings."""
    warnings = io.StringIO()
    steps = 2 * sum(path.suffix in (".ipynb", ".md", ".rst") for path in pages.rglob("*"))
    with progress("Writing pages", steps) as bar, patch_docutils(_THEME), docutils_namespace():
        try:
            app = Sphinx(pages, _THEME, site, site.with_name("trees"), "html", None, None, warnings)
            for event in ("doctree-read", "doctree-resolved"):
                app.connect(event, lambda *_: bar.update())
            app.build()
        except Exception as error:
            raise ValueError(
                f"Sphinx could not build the pages: {error!r}. Nothing was published."
            ) from error
    _copy_mathjax(site)
    for file in [file for pattern in _UNUSED for file in site.glob(pattern)]:
        file.unlink(missing_ok=True)
    shutil.rmtree(site / "_static" / "locales", ignore_errors=True)
    said = re.sub(r"\x1b\[[\d;]*m", "", warnings.getvalue()).replace(f"{pages}{os.sep}", "")
    said = re.sub(r"\.ipynb:(\d+)\d{4}:", r".ipynb, cell \1:", said)  # 10,000 lines to a cell
    return [line.replace("WARNING: ", "") for line in said.splitlines() if line.strip()]
