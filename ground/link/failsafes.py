"""Which of ArduCopter's failsafes are in force.

A failsafe acts once, at its onset. From then on it shows only in the heartbeat's status, which does not say
which it is, and in the health bits of SYS_STATUS. A breach of the fence leaves the heartbeat as it is.
"""

from pymavlink.dialects.v20 import common as mavlink

from ground.link.connection import LinkError
from ground.link.state import VehicleState

REMOTE, BATTERY, POSITION = "the remote control is lost", "the battery is low", "the position is lost"
UNNAMED = "the autopilot reports a lost link or another fault"
_BY_SENSOR = {
    mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER: REMOTE,
    mavlink.MAV_SYS_STATUS_SENSOR_BATTERY: BATTERY,
    mavlink.MAV_SYS_STATUS_AHRS: POSITION,
}
_BREACHES = {
    mavlink.FENCE_BREACH_MINALT: "the fence's floor is breached",
    mavlink.FENCE_BREACH_MAXALT: "the fence's ceiling is breached",
    mavlink.FENCE_BREACH_BOUNDARY: "the fence's circle or polygon is breached",
}


class FailsafeError(LinkError):
    """The command would interrupt a failsafe, and was not sent. It may be given again as confirmed.

    Attributes
    ----------
    args : tuple of str
        The message for the operator.

    Examples
    --------
    >>> if isinstance(session.hold().exception(timeout=0), FailsafeError):  # doctest: +SKIP
    ...     session.hold(confirmed=True)
    """


def causes(state: VehicleState) -> tuple[str, ...]:
    """Each cause that lasts, as a clause such as "the battery is low"."""
    found: list[str] = []
    if state.is_critical:
        found += [cause for bit, cause in _BY_SENSOR.items() if state.failing_sensors & bit] or [UNNAMED]
    if state.failing_sensors & mavlink.MAV_SYS_STATUS_GEOFENCE:
        found.append(_BREACHES.get(state.breach_type, "the fence is breached"))
    return tuple(found)


def in_words(state: VehicleState) -> str:
    """All causes in one clause, which is empty if there is none."""
    return ", and ".join(causes(state))
