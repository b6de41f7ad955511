"""What the station keeps for the next day, in the folder of its trials."""

import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.json_shape import json_object, json_string
from ground.link.address import DEFAULT_BAUD, checked_baud
from ground.mission import RouteSettings
from ground.mission.text import json_text, number, reading, whole_number, write_whole

FORMAT = 1
FILE_TYPE = "apicopter station"


@dataclass(frozen=True)
class Remembered:
    """The last ports and orthophoto, empty if there were none, and the last route's settings."""

    address: str = ""
    baud: int = DEFAULT_BAUD
    board_port: str = ""
    settings: RouteSettings = field(default_factory=RouteSettings)
    ortho: str = ""


def save_remembered(remembered: Remembered, path: Path) -> None:
    write_whole(path, json_text({"type": FILE_TYPE, "format": FORMAT, **asdict(remembered)}), FILE_TYPE)


def load_remembered(path: Path) -> Remembered:
    with reading(path, "station's file") as text:
        saved = json_object(json.loads(text), "the file")
        if number(saved["format"]) != FORMAT:
            raise InputError(f"its format is {saved['format']!r}, and this reads {FORMAT}: update apicopter")
        known = {field.name for field in fields(RouteSettings)}
        stored = json_object(saved["settings"], "settings")
        settings = RouteSettings(**{key: value for key, value in stored.items() if key in known})
        # As text, "false" would count as true and mirror the route.
        if not (isinstance(settings.mirror, bool) and isinstance(settings.shuffle, bool)):
            raise InputError("mirror and shuffle must be true or false: take the quotes off")
        address, board_port, ortho = (
            json_string(saved.get(key) or "", key).strip() for key in ("address", "board_port", "ortho")
        )
        baud = checked_baud(whole_number(saved["baud"], "baud"))
        return Remembered(address, baud, board_port, settings, ortho)
