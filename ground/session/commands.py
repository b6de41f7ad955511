"""The commands that are under way. Each is logged with its outcome, and a failure gives an alert."""

from concurrent.futures import Future
from typing import Any, TypeVar

from ground.session.jobs import Job, SessionError, Steps
from ground.session.links import Links

T = TypeVar("T")
J = TypeVar("J", bound=Job[Any])


class Commands:
    def __init__(self, links: Links) -> None:
        self._links = links
        self._jobs: list[Job[Any]] = []

    def give(self, name: str, steps: Steps[T]) -> Job[T]:
        """Begin a command to the copter or the board. In a replay it fails."""

        def unless_replay() -> Steps[T]:
            if self._links.playback:
                raise SessionError("This is a replay: connect to a copter to give commands.")
            return (yield from steps)

        return self.follow(name, Job(unless_replay()))

    def follow(self, name: str, job: J) -> J:
        """Begin a job at once. Only then is it logged, so that a slow disk delays nothing."""

        def tell(ended: Future[Any]) -> None:
            error = None if ended.cancelled() else ended.exception()
            outcome = "cancelled" if ended.cancelled() else "failed" if error else "done"
            self._links.log("outcome", command=name, outcome=outcome)
            if error:
                self._links.alerts.tell(name, "warning", f"{name} failed. {error}")

        self._jobs.append(job)
        job.poll()
        self._links.log("command", command=name)
        job.add_done_callback(tell)
        return job

    def poll(self) -> None:
        for job in list(self._jobs):
            job.poll()
        self._jobs = [job for job in self._jobs if not job.done()]

    def cancel(self) -> None:
        for job in self._jobs:
            job.cancel()
