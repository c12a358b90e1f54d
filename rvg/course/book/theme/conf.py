"""Sphinx's settings for the book."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

project = html_title = "Random variate generation"
extensions = ["myst_nb", "sphinx_copybutton", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# The notebooks have been run already. Their Markdown is read as Jupyter reads it.
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_render_text_lexer = "none"
nb_ipywidgets_js: dict[str, Any] = {}
myst_enable_extensions = ["dollarmath", "amsmath", "html_image", "strikethrough"]
myst_dmath_double_inline = True
myst_heading_anchors = 6
myst_heading_slug_func = "rvg.course.book.theme.conf.jupyter_anchor"
myst_update_mathjax = False
suppress_warnings = ["myst.header", "myst.strikethrough", "config.cache"]
smartquotes_action = "q"  # curly quotes, but --source keeps its hyphens

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
copybutton_selector = "div:not(.output) > div.highlight pre"
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True

html_theme = "sphinx_book_theme"
html_theme_options = {
    "article_header_end": ["rvg-buttons.html"],
    "footer_content_items": [],
    "navbar_persistent": [],
    "toc_title": "On this page",
}
html_context = {"default_mode": "light"}
html_copy_source = html_use_index = html_domain_indices = html_show_copyright = False
html_scaled_image_link = False
templates_path = ["templates"]
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["book.js"]
mathjax_path = "mathjax/startup.js"  # its settings are in book.js


def jupyter_anchor(title: str) -> str:
    """A heading's anchor, as Jupyter makes it."""
    return title.replace(" ", "-")


def _stay_offline(app: Sphinx, doctree: nodes.document) -> None:
    """A picture from the web becomes a link to it."""
    for image in list(doctree.findall(nodes.image)):
        if image["uri"].startswith(("http:", "https:", "//")):
            link = nodes.reference("", image.get("alt") or "picture", refuri=image["uri"])
            image.replace_self(nodes.inline("", "", link))
            logging.getLogger(__name__).warning(
                "a picture from the web is shown as a link", location=image
            )


def _drop_dead_links(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """A link to something that is not in the book keeps only its words. Sphinx has warned."""
    anchors = {name for node in doctree.findall(nodes.Element) for name in node["ids"]}
    for link in list(doctree.findall(nodes.reference)):
        unresolved = link.get("refuri") and any(
            "xref" in n["classes"] for n in link.findall(nodes.inline)
        )
        if (unresolved and not link.get("internal")) or link.get("refid", "") not in {"", *anchors}:
            link.replace_self(nodes.inline("", "", *link.children))


def _hold_punctuation(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """No line may break between a formula and the comma or bracket that touches it."""
    for formula in list(doctree.findall(nodes.math)):
        siblings, at = formula.parent, formula.parent.index(formula)
        held = nodes.inline(classes=["rvg-held"])
        siblings[at] = held
        held += formula
        before, after = siblings[:at][-1:], siblings[at + 1 : at + 2]
        if before and isinstance(before[0], nodes.Text) and before[0].endswith("("):
            siblings[at - 1] = nodes.Text(before[0][:-1])
            held.insert(0, nodes.Text("("))
        if after and isinstance(after[0], nodes.Text) and (end := re.match("[.,;:?!)]+", after[0])):
            siblings[at + 1] = nodes.Text(after[0][end.end() :])
            held += nodes.Text(end[0])


def _plain_docstring(app: Sphinx, *event: Any) -> None:
    """In a docstring's sentences, |x| and a * b are mathematics and not markup."""
    lines, in_example = event[-1], False
    for i, line in enumerate(lines):
        in_example = bool(line.strip()) and (in_example or line.lstrip().startswith(">>>"))
        if not in_example:
            lines[i] = re.sub(r"(`[^`]*`)|[|*]", lambda found: found[1] or "\\" + found[0], line)


def _load_maths(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Maths in the summary of a folded answer is raw HTML, which Sphinx does not look into."""
    if 'class="math' in context.get("body", ""):
        context["has_maths_elements"] = True


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _stay_offline, priority=100)
    app.connect("doctree-resolved", _drop_dead_links)
    app.connect("doctree-resolved", _hold_punctuation)
    app.connect("autodoc-process-docstring", _plain_docstring, priority=100)
    app.connect("html-page-context", _load_maths, priority=100)
