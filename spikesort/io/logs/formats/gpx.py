"""GPX tracks, read by gpxpy."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import gpxpy
import numpy as np
from gpxpy.gpx import GPXException, GPXTrackPoint

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.files.lines import Lines, open_lines
from apicopter.tables.settings import TableSettings
from spikesort.core.track import Track
from spikesort.io.logs.rows import above_take_off, as_track
from spikesort.io.registry import Evidence, Format

# Ten hours at 10 Hz are 40 million characters. gpxpy holds the whole tree in memory.
MAX_CHARACTERS = 100 * 10**6


def read_gpx(lines: Lines) -> Track:
    path, warnings = lines.path, lines.warnings
    text = lines.text.read(MAX_CHARACTERS + 1)
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{path} is over {MAX_CHARACTERS // 10**6} MB: keep only the flight that you need")
    if "<!ENTITY" in text:
        raise InputError(f"{path} declares XML entities, which GPX has none of: export it again")
    text = text[text.index("<gpx") :].rstrip("\0\x1a")
    if "</gpx" not in text[-1000:] and "</trkpt>" in text:
        text = text.rpartition("</trkpt>")[0] + "</trkpt></trkseg></trk></gpx>"
        warnings = [f"{label(path)} is cut short: what it holds is used."]
    try:
        points = list(gpxpy.parse(text).walk(only_points=True))
    except (GPXException, ValueError) as error:
        cause = re.sub(r"\s+", " ", str(error))[:100]
        raise InputError(f"{path} is not valid GPX ({cause}): export it again") from None
    unix_s, lat, lon, altitude_m, course, yaw = (
        np.array([_row(point) for point in points], float).reshape(-1, 6).T
    )
    if not np.isfinite(unix_s).any():
        raise InputError(
            f"{path} has no track points with a time: give the recorded track, not a planned route"
        )
    if (np.abs(lat) > 90).any() or (np.abs(lon) > 180).any():
        raise InputError(f"{path} has positions that are not in degrees: export it again")
    zero_s = np.nanmin(unix_s)
    columns = {"time_s": np.round(unix_s - zero_s, 6), "lat": lat, "lon": lon, "yaw_deg": yaw}
    columns["alt_m"] = above_take_off(path, altitude_m, warnings)
    if np.isfinite(course).any():
        columns["course_deg"] = course
    return as_track(path, columns, datetime.fromtimestamp(zero_s, UTC), warnings)


def _row(point: GPXTrackPoint) -> tuple[float | None, ...]:
    """GPX 1.0 has a course. In 1.1, that and a heading can only be extensions."""
    extra = {}
    for element in (inner for outer in point.extensions for inner in outer.iter()):
        with suppress(ValueError):
            extra[element.tag.rpartition("}")[2].lower()] = float(element.text or "")
    time = point.time.replace(tzinfo=point.time.tzinfo or UTC).timestamp() if point.time else None
    course, heading = extra.get("course", point.course), extra.get("heading", extra.get("yaw"))
    return time, point.latitude, point.longitude, point.elevation, course, heading


def _read(path: Path, settings: TableSettings) -> Track:
    with open_lines(path, settings.encoding) as lines:
        return read_gpx(lines)


# A declaration and comments may come first.
FORMATS = [Format("a GPX track", Evidence.CONTENT, lambda probe, _: "<gpx" in probe.text, _read)]
