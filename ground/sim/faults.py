"""What can be made to go wrong."""

from dataclasses import dataclass


@dataclass(slots=True)
class Faults:
    """Each may be switched on and off at any time."""

    packet_loss: float = 0.0
    """The share of messages that the radio loses, in each direction."""
    dead_link: bool = False
    rc_loss: bool = False
    """The pilot's remote control does not reach the copter."""
    gps_loss: bool = False
    """Both the autopilot's receiver and the board's lose their fix, and the PPS stops."""
    low_battery: bool = False
    """The battery has no more than a tenth of its charge."""
    full_card: bool = False
