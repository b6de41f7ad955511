"""From a template to a page, in which all text is escaped."""

from __future__ import annotations

import base64
from pathlib import Path
from typing import Any

import jinja2

from apicopter.plotting import unit_colour
from spikesort.report.verdict import link_line, p_value, rating_lines


def render(template: str, page: Path, **values: Any) -> None:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(
        base64=as_base64, colour=unit_colour, link_line=link_line, p_value=p_value, rating_lines=rating_lines
    )
    # A file name that is not valid Unicode is shown with escapes rather than refused.
    page.write_bytes(pages.get_template(template).render(values).encode("utf-8", "backslashreplace"))


def as_base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
