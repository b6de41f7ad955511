import signal
from contextlib import suppress

import click

from apicopter.cli.entry import execute
from apicopter.cli.terminal import progress_bar


def test_an_interrupt_that_a_library_swallows_still_ends_this_command_and_no_other(capsys):
    @click.command()
    @click.option("--stop", is_flag=True)
    def work(stop):
        with progress_bar() as progress:
            if stop:
                with suppress(BaseException):
                    signal.raise_signal(signal.SIGTERM)
            progress("Working", 0.5)

    assert execute(work, "work", ["--stop"]) == 130
    assert capsys.readouterr().err.strip() == "Error: interrupted"
    assert execute(work, "work", []) == 0
