"""What all modelled cards share: time on each write, errors, and power cuts."""

from firmware.native import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

EIO = 5
_WRITE_S = 0.002
_READ_S = 0.0005


class PowerCut(BaseException):
    """The power failed during a write. Call `Board.power_on` to go on."""


class Card:
    """Replace `busy_s`, `fails` or `cuts`, which are asked about each write by its number."""

    def __init__(self) -> None:
        self.writes = 0
        self.busy_s: Any = lambda write: _WRITE_S
        self.fails: Any = lambda write: False
        self.cuts: Any = lambda write: False


class Slot:
    """`pyb.SDCard`, from one boot to the next. A card answers only if it was in the slot at `power(True)`."""

    def __init__(self, board: "Any") -> None:
        self._board = board
        self._started = None
        self.alive = True

    def present(self) -> bool:
        return self._board.card is not None

    def power(self, on: bool) -> None:
        self._started = self._board.card if on else None

    def card(self) -> "Any":
        """The card, if it answers."""
        if not self.alive or self._started is not self._board.card:
            self._started = None
        return self._started

    def read(self) -> "Any":
        """Spend a read's time, and give the card if it answers."""
        self._board.wait(_READ_S)
        return self.card()

    def write(self, store: "Any") -> bool:
        """Spend a write's time and call `store(share)` with the share of it that reaches the card."""
        card = self.card()
        if card is None:
            return False
        card.writes += 1
        if card.cuts(card.writes):
            self.alive = False
            store(card.writes % 5 / 4)
            raise PowerCut
        self._board.wait(card.busy_s(card.writes))
        if card.fails(card.writes):
            return False
        store(1)
        return True
