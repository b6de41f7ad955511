"""Reading a few parameters by name. The whole list would fill the radio for most of a minute."""

from collections.abc import Sequence

from pymavlink.dialects.v20 import common as mavlink

from ground.link.exchange import Peer, Steps

# ArduCopter 4.7's renamings: the old name, the new one, and the old unit's count in the new unit.
RENAMED = (
    ("WPNAV_SPEED", "WP_SPD", 100.0),
    ("WPNAV_RADIUS", "WP_RADIUS_M", 100.0),
    ("RTL_ALT", "RTL_ALT_M", 100.0),
    ("SYSID_MYGCS", "MAV_GCS_SYSID", 1.0),
)
# An autopilot says nothing about a name that it lacks. At 30% loss each way, 12 tries miss 1 in 3000.
TRIES = 12


def read_parameters(peer: Peer, names: Sequence[str]) -> Steps[dict[str, float]]:
    # A parameter is known by its oldest name, so that one answer serves both of its spellings.
    keys = {spelling: _oldest(name) for name in names for spelling in _spellings(name)}
    request = mavlink.MAVLink_param_request_read_message
    questions = {
        key: [request(*peer.target, s.encode(), -1) for s in _spellings(key)] for key in keys.values()
    }
    answers = yield from peer.ask_all(
        questions, lambda m: keys.get(m.param_id) if m.get_type() == "PARAM_VALUE" else None, TRIES
    )
    heard = {name: answers[keys[name]] for name in names if keys[name] in answers}
    return {name: answer.param_value * _spellings(name)[answer.param_id] for name, answer in heard.items()}


def _oldest(name: str) -> str:
    return next((old for old, new, _ in RENAMED if name == new), name)


def _spellings(name: str) -> dict[str, float]:
    """Each name that the parameter may have, and the factor from its unit to that of `name`."""
    for old, new, factor in RENAMED:
        if name in (old, new):
            return {old: 1.0, new: factor} if name == old else {new: 1.0, old: 1 / factor}
    return {name: 1.0}
