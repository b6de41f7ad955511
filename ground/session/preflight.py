"""The checks that gate the start (docs/reference/trials.md). What is unknown or stale never passes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise

from firmware import card
from ground.link import version
from ground.link.status import Status
from ground.mission import Route, Site, same_mission
from ground.mission.items import CONDITION_YAW, WAYPOINT
from ground.session import safety
from ground.session.recorder import Recorder
from ground.session.safety import NO_WORD, NOT_READ, Finding
from ground.session.vehicle import AIRBORNE_M, FIX_3D, Vehicle

MIN_SATELLITES, MAX_HDOP = 6, 1.4  # ArduCopter's own limits for navigation and for arming
RESERVE = 0.2  # of the battery, left after the route for the landing and the wind
SPARE_S = 300.0  # of recording beyond the route's length, for take-off, holds and landing
MAX_CLIPPED = 0.001  # of the frames: one knock passes, and a wire that keeps hitting its limit does not
CARD_OVERHEAD = 1.4  # a file takes 12.8 MB a minute for 9.6 MB of samples
FACING_FORWARD = (1, 2, 3)  # WP_YAW_BEHAVIOR: towards the next waypoint, or along the course
# Without these the copter would fly an unknown route, leave for another field, undo a failsafe, or start from
# the ground.
BINDING = ("link", "no_failsafe", "mission", "distance", "airborne")


@dataclass(frozen=True)
class Check:
    """One pre-flight check, as `Session.checks` gives it.

    Parameters
    ----------
    name
        Its key for `Session.override`.
    title
        Its name for the operator.
    found
        What was measured, in words.
    remedy
        What to do about it, or None if it passes.
    override
        The user's reason to start although it fails.

    Examples
    --------
    >>> from pathlib import Path
    >>> session = Session(Path("trials"))
    >>> link = next(check for check in session.checks() if check.name == "link")
    >>> link.blocks, link.can_override
    (True, False)

    References
    ----------
    The manual's page on trials gives each check's limit. Those of the GPS are ArduCopter's own.
    """

    name: str
    title: str
    found: str
    remedy: str | None
    """None if it passes."""
    override: str | None
    """The user's reason to start although it fails."""

    @property
    def passed(self) -> bool:
        return self.remedy is None

    @property
    def blocks(self) -> bool:
        return not self.passed and self.override is None

    @property
    def can_override(self) -> bool:
        return self.name not in BINDING


def run_checks(
    vehicle: Vehicle,
    recorder: Recorder,
    site: Site | None,
    route: Route | None,
    overrides: Mapping[str, str],
    from_seq: int,
) -> list[Check]:
    """The battery and the card must last for the route from item `from_seq` on."""

    def of_board(check: Callable[[Status], Finding]) -> Finding:
        if status := recorder.fresh_status:
            return check(status)
        return "No word from the board", "Check the board's power, and its cable to the autopilot."

    findings = (
        ("link", "Link", _link(vehicle)),
        ("gps", "GPS", _gps(vehicle)),
        ("battery", "Battery", _battery(vehicle, route, from_seq)),
        ("failsafes", "Failsafes", safety.failsafe_settings(vehicle)),
        ("no_failsafe", "No failsafe in force", safety.no_failsafe(vehicle)),
        ("heading", "Heading", _heading(vehicle.parameters, route)),
        ("fence", "Fence", safety.fence(vehicle, site, route, from_seq)),
        ("mission", "Route on the copter", _mission(vehicle, route)),
        ("distance", "Near the route", safety.near_route(vehicle, site, route)),
        ("card", "Card", of_board(lambda status: _card(status, route, from_seq))),
        ("pps", "GPS pulses (PPS)", of_board(_pps)),
        ("recording", "Recording", of_board(_recording)),
        ("clipping", "No clipping", of_board(lambda _: _clipping(recorder.clipped_share))),
        ("airborne", "Taken off", _airborne(vehicle)),
    )
    return [
        Check(name, title, found, remedy, overrides.get(name) if remedy else None)
        for name, title, (found, remedy) in findings
    ]


def _link(vehicle: Vehicle) -> Finding:
    if not vehicle.autopilot:
        return "Not connected", "Choose the radio's port and connect."
    if not vehicle.is_live:
        problem = vehicle.autopilot.connection.problem
        return "No heartbeat", problem or "Check the copter's power, both radios and the baud rate."
    if not vehicle.state.is_arducopter:
        return "Not ArduCopter", "Connect to a copter that runs ArduCopter."
    if (release := vehicle.state.version) is None:
        return "ArduCopter, of a version not yet told", NOT_READ[1]
    if release < version.OLDEST:
        return f"{version.name(release)} is too old", version.TOO_OLD
    return f"{version.name(release)} in {vehicle.state.mode}", None


def _gps(vehicle: Vehicle) -> Finding:
    state, wait = vehicle.state, "Wait under open sky, away from trees and buildings."
    if not vehicle.is_fresh("gps"):
        return "No recent word", "Check the link and the copter's GPS receiver."
    if state.fix_type < FIX_3D or not vehicle.fresh_place or state.satellites is None or state.hdop is None:
        return "No 3D fix", wait
    is_good = state.satellites >= MIN_SATELLITES and state.hdop <= MAX_HDOP
    limits = f"It takes {MIN_SATELLITES} satellites and an HDOP of {MAX_HDOP} or less."
    return f"{state.satellites} satellites, HDOP {state.hdop:.1f}", None if is_good else f"{wait} {limits}"


def _battery(vehicle: Vehicle, route: Route | None, from_seq: int) -> Finding:
    state, parameters = vehicle.state, vehicle.parameters
    if not vehicle.is_fresh("battery") or not parameters:
        return NO_WORD
    capacity_mah = parameters.get("BATT_CAPACITY", 0.0)
    if state.battery_percent is None or not capacity_mah > 0:
        return "Charge unknown", "Set up the battery monitor and BATT_CAPACITY on the autopilot."
    if state.battery_v is not None and state.battery_v <= parameters.get("BATT_LOW_VOLT", 0.0):
        return f"{state.battery_v:.1f} V, below the failsafe's limit", "Put in a charged battery."
    left_mah = capacity_mah * state.battery_percent / 100
    if not route:
        return f"{left_mah:.0f} mAh left", "Plan a route, to know what it needs."
    reserve_mah = max(RESERVE * capacity_mah, parameters.get("BATT_LOW_MAH", 0.0))
    need_mah = route.left_mah(from_seq) + reserve_mah
    found = f"{left_mah:.0f} mAh left, {need_mah:.0f} needed with the reserve"
    return found, None if left_mah >= need_mah else "Put in a charged battery, or fly fewer rounds."


def _heading(parameters: Mapping[str, float], route: Route | None) -> Finding:
    if (behaviour := parameters.get("WP_YAW_BEHAVIOR")) is None:
        return NOT_READ
    commands = [item.command for item in route.items] if route else []
    if CONDITION_YAW in commands:
        # Each waypoint turns the copter forward, and only the very next item undoes that in time.
        corners = pairwise(commands[commands.index(WAYPOINT, 1) :])
        if behaviour and any(b == CONDITION_YAW and a != WAYPOINT for a, b in corners):
            remedy = "Plan the route again, or set WP_YAW_BEHAVIOR to 0 on the autopilot."
            return "The copter would swing in the corners", remedy
        return "Set by the route", None
    if behaviour in FACING_FORWARD:
        return "Faces forward", None
    return "The copter would not face forward", "On the autopilot, set WP_YAW_BEHAVIOR to 1, 2 or 3."


def _mission(vehicle: Vehicle, route: Route | None) -> Finding:
    if not route:
        return "No route", "Plan a route."
    held = vehicle.autopilot.mission if vehicle.autopilot and vehicle.is_live else None
    if held is None:
        return "Not read back", "Upload the route."
    if not same_mission(route.items, held):
        return "The copter holds another route", "Upload the route."
    return f"{len(held)} items read back and equal", None


def _card(status: Status, route: Route | None, from_seq: int) -> Finding:
    if status.card != "ready":
        return f"The card is {status.card}", "Put in a FAT32 card with free space."
    if not route:
        return f"{status.free_mb} MB free", "Plan a route, to know what it needs."
    need_mb = (route.left_s(from_seq) + SPARE_S) * status.rate_hz * card.FRAME_BYTES * CARD_OVERHEAD / 2**20
    found = f"{status.free_mb} MB free, {need_mb:.0f} needed"
    return found, None if status.free_mb >= need_mb else "Put in a card with more free space."


def _pps(status: Status) -> Finding:
    if status.pps:
        return "Arriving", None
    if status.gps_fix:
        return "A fix, but no pulses", "Check the PPS wire from the board's GPS receiver."
    return "The board's receiver has no fix", "Wait under open sky, and check its antenna."


def _recording(status: Status) -> Finding:
    if status.recording:
        return f"Into {card.FILE_NAME % status.file_number}", None
    return "Not running", "Start the recording. With the board's default settings, arming starts it too."


def _clipping(share: float | None) -> Finding:
    if share is None:
        return "Not measured yet", "Wait a few seconds. If this stays, run the board's self-test."
    remedy = "Check the electrodes and the reference wire, or lower the gain."
    return f"{share:.2%} of the samples clip", None if share <= MAX_CLIPPED else remedy


def _airborne(vehicle: Vehicle) -> Finding:
    if vehicle.is_airborne:
        return f"At {vehicle.state.height_m:.1f} m", None
    is_known = vehicle.is_live and (vehicle.is_fresh("position") or not vehicle.state.armed)
    found = "On the ground" if is_known else "No recent word"
    return found, f"Let the pilot take off and hover above {AIRBORNE_M:g} m."
