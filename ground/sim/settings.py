"""What can be set about a rehearsal. The command's flags follow from these fields."""

from dataclasses import dataclass
from typing import Any

from apicopter.settings import Checked, setting


def _moment(what: str) -> Any:
    return setting(None, float, f"Seconds into the route at which {what}.", limits=(0, 3600))


@dataclass(frozen=True, kw_only=True)
class RehearsalSettings(Checked):
    seed: int = setting(0, int, "Another seed, another bee and wind.", limits=(0, 2**32 - 1))
    rounds: int = setting(3, int, "Rounds of the trefoil, as far as the battery allows.", limits=(1, 50))
    packet_loss: float = setting(0.0, float, "The share of the radio's messages to lose.", limits=(0, 1))
    dead_link_at: float | None = _moment("the radio falls silent")
    rc_loss_at: float | None = _moment("the pilot's remote control is lost")
    gps_loss_at: float | None = _moment("both GPS receivers lose their fix")
    outage_s: float = setting(
        20.0, float, "How long a lost link, remote control or GPS lasts.", limits=(0.1, 3600)
    )
    low_battery_at: float | None = _moment("the battery drops to a tenth")
    full_card_at: float | None = _moment("the card is full")
    takeover_at: float | None = _moment("the pilot takes over, and then lands")
