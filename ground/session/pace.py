"""Keeps the route's speed and heading, which ArduCopter forgets when the pilot leaves AUTO and returns."""

from concurrent.futures import Future

from ground.link.state import NEVER
from ground.mission import Route
from ground.session.jobs import is_running
from ground.session.vehicle import Vehicle

# A copter that is this much too fast has been out of AUTO, though no heartbeat that told of it came through.
TOO_FAST, TOO_FAST_M_S = 1.1, 0.5
AGAIN_S = 3.0  # time for the copter to slow down


class Pace:
    def __init__(self) -> None:
        self._changes: int | None = None
        self._set_s = NEVER
        self._setting: Future[None] | None = None

    def poll(self, vehicle: Vehicle, route: Route | None, now_s: float, *, is_steered: bool) -> None:
        """`route` is the one that the copter holds. While `is_steered`, a Start or a Resume is at work."""
        state = vehicle.state
        has_entered, self._changes = self._changes not in (None, state.mode_changes), state.mode_changes
        if is_steered or not (vehicle.autopilot and route and vehicle.is_on_route and state.item):
            return
        # Once the route is complete, AUTO begins it anew, with the items that set both.
        if vehicle.is_route_done:
            return
        speed_m_s = route.speed_at(state.item)
        is_too_fast = (state.speed_m_s or 0.0) > TOO_FAST * speed_m_s + TOO_FAST_M_S
        is_due = is_too_fast and vehicle.is_fresh("position") and now_s - self._set_s >= AGAIN_S
        if has_entered or (is_due and not is_running(self._setting)):
            self._set_s = now_s
            self._setting = vehicle.autopilot.restore_leg(
                state.item, speed_m_s, anew=has_entered and vehicle.is_fresh("item")
            )
