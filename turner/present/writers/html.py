"""A document as HTML with no scripts, which opens offline, reads in a mail preview and prints well."""

from functools import cache
from pathlib import Path
from typing import Any

from turner.present.document.blocks import Document
from turner.present.figures.svg import as_svg

ASSETS = Path(__file__).parents[1] / "assets"


@cache
def _macros() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    return environment.get_template("document.html").make_module({"as_svg": as_svg})


def as_report(document: Document) -> str:
    styles = "\n".join((ASSETS / name).read_text("utf-8") for name in ("theme.css", "report.css"))
    return str(_macros().page(document, styles))


def for_a_notebook(document: Document) -> str:
    # Without these classes, a notebook would typeset whatever lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{_macros().body(document)}</div>'
