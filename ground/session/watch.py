"""Turns changes in the copter and the board into alerts."""

from collections.abc import Callable

from pymavlink.dialects.v20 import common as mavlink

from firmware import card
from ground.link import failsafes, modes
from ground.link.state import LOST_S
from ground.link.status import Status
from ground.session.alerts import Alerts
from ground.session.preflight import MAX_CLIPPED, RESERVE
from ground.session.recorder import Recorder
from ground.session.vehicle import FIX_3D, Vehicle

STATION_MODES = (modes.ROUTE, modes.HOLD)
FAILSAFE_MODES = (*modes.COMING_DOWN, modes.HOLD)


class CopterWatch:
    """A stale value neither raises an alert nor clears one."""

    def __init__(
        self, vehicle: Vehicle, alerts: Alerts, clock: Callable[[], float], log: Callable[..., object]
    ) -> None:
        self._vehicle, self._alerts, self._clock, self._log = vehicle, alerts, clock, log
        self._before = vehicle.state
        self._had_fix = False
        self._cause, self._cause_changes = "", 0  # of the latest failsafe, and the count of modes then

    def poll(self) -> None:
        vehicle, alerts, state = self._vehicle, self._alerts, self._vehicle.state
        if vehicle.is_live:
            alerts.clear("link", "The link is back.")
        elif state.mode:
            alerts.stand("link", "danger", "The link is lost: watch the copter. It reconnects by itself.")
        if vehicle.is_fresh("gps"):
            self._watch_gps()
        if vehicle.is_fresh("battery"):
            self._watch_battery()
        if (state.mode, state.armed) != (self._before.mode, self._before.armed):
            self._log("mode", mode=state.mode, armed=state.armed)
            self._watch_mode()
        if vehicle.is_live:
            self._watch_failsafes()
        if vehicle.is_on_route and vehicle.is_route_done:
            alerts.stand("route", "warning", "The route is flown, and the copter hovers: let the pilot land.")
        else:
            alerts.clear("route")
        if state.reboots != self._before.reboots:
            alerts.tell("reboot", "warning", "The autopilot has restarted: upload the route again.")
        while vehicle.autopilot and vehicle.autopilot.texts:
            text = vehicle.autopilot.texts.popleft()
            if text.severity <= mavlink.MAV_SEVERITY_WARNING:
                alerts.tell("autopilot", "warning", f"Autopilot: {text.text}")
        self._before = state

    def _watch_failsafes(self) -> None:
        """The return or the landing goes on when its cause has passed, and so does the alert."""
        state, alerts = self._vehicle.state, self._alerts
        cause = failsafes.in_words(state) if state.armed else ""
        if cause:
            self._cause, self._cause_changes = cause, state.mode_changes
            alerts.stand("failsafe", "danger", f"Failsafe: {cause}. The copter is in {state.mode}.")
        elif (
            self._cause
            and state.armed
            and state.mode_changes == self._cause_changes
            and state.mode in modes.COMING_DOWN
        ):
            text = f"The copter is still in {state.mode} after a failsafe that has passed ({self._cause})."
            alerts.stand("failsafe", "warning", text)
        else:
            self._cause = ""
            alerts.clear("failsafe", "The failsafe has passed." * state.armed)

    def _watch_gps(self) -> None:
        if self._vehicle.state.fix_type >= FIX_3D:
            self._had_fix = True
            self._alerts.clear("gps", "GPS is back.")
        elif self._had_fix or self._vehicle.state.armed:
            self._alerts.stand("gps", "danger", "The copter has no GPS fix: let the pilot fly.")

    def _watch_battery(self) -> None:
        state, parameters = self._vehicle.state, self._vehicle.parameters
        is_empty = state.battery_percent is not None and state.battery_percent <= 100 * RESERVE
        if is_empty or (state.battery_v and state.battery_v <= parameters.get("BATT_LOW_VOLT", 0.0)):
            self._alerts.stand("battery", "danger", "The battery is low: land, and change it.")
        elif not state.armed:  # in the air, a voltage recovers whenever the load drops
            self._alerts.clear("battery")

    def _watch_mode(self) -> None:
        state, (asked, asked_s) = self._vehicle.state, self._vehicle.asked
        was_asked = state.mode == asked and self._clock() - asked_s < 2 * LOST_S
        was_ours = self._before.mode in STATION_MODES or self._before.mode == asked
        # After the route it is the pilot's turn. Only a return is not what a pilot would then do.
        is_due = self._vehicle.is_route_done and state.mode != modes.RETURN
        if not state.armed or was_asked or is_due or state.mode == modes.ROUTE:
            self._alerts.clear("takeover")
        elif was_ours and self._before.armed:
            who = "A failsafe or the pilot" if state.mode in FAILSAFE_MODES else "The pilot"
            self._alerts.stand("takeover", "warning", f"{who} has taken over, in {state.mode}.")


class BoardWatch:
    def __init__(self, recorder: Recorder, alerts: Alerts) -> None:
        self._recorder, self._alerts = recorder, alerts
        self._before: Status | None = None
        self._should_record = False

    def poll(self, vehicle: Vehicle) -> None:
        alerts, status, before = self._alerts, self._recorder.fresh_status, self._before
        if not vehicle.state.armed:
            self._should_record = False
            alerts.clear("recorder")
        if status is None:
            if before and vehicle.is_live:  # or else the lost link says it all
                alerts.stand("board", "warning", "No word from the board: it may still be recording.")
            return
        alerts.clear("board", "The board is heard again.")
        self._before = status
        self._watch_recording(status, vehicle)
        self._watch_card(status)
        if before and status is not before:
            self._watch_changes(status, before, vehicle.is_airborne)

    def _watch_recording(self, status: Status, vehicle: Vehicle) -> None:
        # On the ground, disarming stops the board a moment before the station hears of it.
        if status.recording:
            self._should_record = vehicle.state.armed
            self._alerts.clear("recorder", "The recording is running again.")
        elif vehicle.is_airborne and (self._should_record or vehicle.is_on_route):
            self._alerts.stand("recorder", "danger", "The recording has stopped: start it again, or return.")

    def _watch_card(self, status: Status) -> None:
        if status.card == "ready":
            self._alerts.clear("card", "The card is ready.")
        else:
            self._alerts.stand("card", "danger", f"The board's card is {status.card}: change it.")

    def _watch_changes(self, status: Status, before: Status, is_airborne: bool) -> None:
        if status.pps:
            self._alerts.clear("pps", "The board's GPS pulses are back.")
        elif before.pps:
            text = "The board has lost its GPS pulses (PPS): it records on, but its times may drift."
            self._alerts.stand("pps", "warning", text)
        is_same_file = status.file_number == before.file_number
        lost = status.lost_frames - before.lost_frames * is_same_file
        if status.recording and before.recording and not is_same_file:
            name = card.FILE_NAME % status.file_number
            self._alerts.tell("gaps", "warning", f"The recording has a gap, and goes on in {name}.")
        elif status.recording and lost > 0:
            text = f"The recording has a gap of {1000 * lost / status.rate_hz:.0f} ms."
            self._alerts.tell("gaps", "warning", text)
        share = self._recorder.clipped_share
        if is_airborne and share is not None and share > MAX_CLIPPED:
            self._alerts.stand("clipping", "warning", "The signal clips: a wire may have come loose.")
        elif share == 0 or not is_airborne:
            self._alerts.clear("clipping")
