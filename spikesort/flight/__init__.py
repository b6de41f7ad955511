"""Relate sorted spikes to the flight: rates, turns, rounds and the link between them."""

from spikesort.core.track import Track, align
from spikesort.flight.analysis import analyse
from spikesort.flight.result import Flight

__all__ = ["Flight", "Track", "align", "analyse"]
