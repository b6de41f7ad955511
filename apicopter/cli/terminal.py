"""The progress bar and the warnings of any command."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from apicopter.cli import stops
from apicopter.progress import Progress

logger = logging.getLogger(__name__)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """One bar that starts anew with each stage. It shows only on a terminal, and leaves nothing behind."""
    from tqdm import tqdm

    begun: set[str] = set()
    form = "{desc:<24}{percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(total=1.0, desc="Starting", bar_format=form, disable=None, leave=False, miniters=0) as bar:

        def show(stage: str, done: float) -> None:
            stops.insist()
            if stage not in begun:
                begun.add(stage)
                logger.info("%s", stage)
            if not bar.disable and stage != bar.desc:
                bar.set_description_str(stage, refresh=False)
                bar.reset()
            bar.update(min(done, 1.0) - bar.n)

        yield show


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)
