"""Exchanges with the autopilot, written as generators so that they read in order and never block."""

from collections import Counter, deque
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from concurrent.futures import Future
from inspect import GEN_CREATED, getgeneratorstate
from typing import Any, TypeVar

from pymavlink.dialects.v20 import common as mavlink

from ground.link.connection import LinkError
from ground.link.round_trip import RoundTrip
from ground.link.state import NEVER, VehicleState

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

# Each `yield` gives the autopilot's next message, or None when only time has passed.
Steps = Generator[None, Any, T]
Match = Callable[[Any], object]

# Longer than the 8 s after which ArduPilot gives up a transfer.
PATIENCE_S = 10.0
# Questions under way at once. ArduPilot queues 20 for parameters, and a radio buffers 20 mission items.
WINDOW = 12
NO_ANSWER = "The autopilot does not answer: check the radios and their distance, and try again."


class Peer:
    """The autopilot, as an exchange sees it."""

    def __init__(self, send: Callable[[Any], None], clock: Callable[[], float]) -> None:
        self.send, self.clock = send, clock
        self.state = VehicleState()
        self.target = (0, 0)
        self.round_trip = RoundTrip()
        self.unconfirmed: tuple[str | None, float] = None, NEVER
        """The mode of the last command that no heartbeat has shown yet, and when it was sent."""

    def wait(self, match: Match, seconds: float) -> Steps[Any]:
        """The first message that matches, or None."""
        end_s = self.clock() + seconds
        while True:
            message = yield
            if message is not None and match(message):
                return message
            if message is None and self.clock() >= end_s:
                return None

    def ask(self, question: Any, match: Match, retry_s: float | None = None) -> Steps[Any]:
        """Repeat a harmless question until its answer comes."""
        end_s = self.clock() + PATIENCE_S
        while self.clock() < end_s:
            self.send(question)
            if (answer := (yield from self.wait(match, retry_s or self.round_trip.retry_s))) is not None:
                return answer
        raise LinkError(NO_ANSWER)

    def ask_all(
        self,
        questions: Mapping[K, Sequence[Any]],
        key_of: Callable[[Any], K | None],
        tries: int | None = None,
        progress: Callable[[float], object] = bool,
    ) -> Steps[dict[K, Any]]:
        """Ask harmless questions, several at a time, and give the answer to each key's messages.

        `key_of` tells which key a message answers. With `tries`, a key that stays unanswered is left out.
        """
        answers: dict[K, Any] = {}
        lost: Counter[K] = Counter()
        under_way: list[K] = []
        end_s = self.clock() + PATIENCE_S
        while wanted := [key for key in questions if key not in answers and lost[key] != tries]:
            if self.clock() >= end_s:
                raise LinkError(NO_ANSWER)
            for key in [key for key in wanted if key not in under_way][: WINDOW - len(under_way)]:
                under_way.append(key)
                for question in questions[key]:
                    self.send(question)
            before = self.state
            answer = yield from self.wait(lambda m: key_of(m) in under_way, self.round_trip.retry_s)
            if answer is not None and (answered := key_of(answer)) is not None:
                # Answers come in order, so the earlier ones that are missing are lost.
                place = under_way.index(answered)
                lost.update(under_way[:place])
                del under_way[: place + 1]
                answers[answered], end_s = answer, self.clock() + PATIENCE_S
                progress(len(answers) / len(questions))
                continue
            if tries and self.state is not before:  # a try into a dead link tells nothing
                lost.update(under_way)
                end_s = self.clock() + PATIENCE_S
            under_way.clear()
        return answers

    def command(self, number: int, *params: float) -> Any:
        padded = (*params, *[0.0] * (7 - len(params)))
        return mavlink.MAVLink_command_long_message(*self.target, number, 0, *padded)

    def order(self, number: int, *params: float) -> Steps[int]:
        """Repeat a harmless command until it is acknowledged, and give its MAV_RESULT."""
        command = self.command(number, *params)
        ack = yield from self.ask(command, lambda message: is_ack(message, number))
        return int(ack.result)


def is_ack(message: Any, command: int) -> bool:
    return bool(
        message.get_type() == "COMMAND_ACK"
        and message.command == command
        and message.result != mavlink.MAV_RESULT_IN_PROGRESS
    )


def reason(enum: str, value: int) -> str:
    """A result code in words, such as "no space"."""
    entry = mavlink.enums[enum].get(value)
    return str(entry.name).split("_", 2)[2].replace("_", " ").lower() if entry else f"code {value}"


class Lane:
    """Exchanges that must not overlap, in the order in which they were asked for."""

    def __init__(self) -> None:
        self._queue: deque[tuple[Steps[Any], Future[Any]]] = deque()

    @property
    def busy(self) -> bool:
        return bool(self._queue)

    def add(self, steps: Steps[T]) -> Future[T]:
        future: Future[T] = Future()
        self._queue.append((steps, future))
        if len(self._queue) == 1:
            self.feed(None)
        return future

    def feed(self, message: Any) -> None:
        while self._queue:
            steps, future = self._queue[0]
            try:
                if not future.cancelled():
                    steps.send(message if getgeneratorstate(steps) != GEN_CREATED else None)
                    return
                self._queue.popleft()
            except StopIteration as end:
                self._queue.popleft()
                future.set_result(end.value)
            except Exception as error:
                self._queue.popleft()
                future.set_exception(error)
            message = None

    def fail(self, why: str) -> None:
        ended, self._queue = self._queue, deque()
        for _, future in ended:
            if not future.cancelled():
                future.set_exception(LinkError(why))
