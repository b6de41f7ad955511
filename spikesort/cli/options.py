"""Flags and their help, made from the fields of the settings."""

from __future__ import annotations

import click

from apicopter.cli.options import PATH

recording_argument = click.argument("parts", metavar="REC...", nargs=-1, required=True, type=PATH)
