"""The station without its window: plan, check, fly, watch and offload a trial. No Qt."""

from ground.link.failsafes import FailsafeError
from ground.session.alerts import Alert
from ground.session.history import Marker
from ground.session.jobs import SessionError
from ground.session.offload import Offload
from ground.session.preflight import Check
from ground.session.session import Session
from ground.session.trial import Trial

__all__ = ["Alert", "Check", "FailsafeError", "Marker", "Offload", "Session", "SessionError", "Trial"]
