"""A real camera, read by a thread of its own, so that a driver that hangs cannot hold up the stop."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from apicopter.errors import InputError
from behaviour.servosphere.blob import Image
from behaviour.servosphere.board import RigError
from behaviour.servosphere.loop import Frame
from behaviour.video import open_camera

ASKED_RATE_HZ = 700  # the paper's; a camera grants the nearest that it has
CLOSE_S = 0.5


class LiveCamera:
    """Keeps only the newest frame: in a closed loop, a queue is a delay."""

    def __init__(self, images: Iterable[Image]) -> None:
        self._news = threading.Condition()
        self._frame: Frame | None = None
        self._failure: str | None = None
        self._closing = False
        self._thread = threading.Thread(target=self._collect, args=(images,), daemon=True)
        self._thread.start()

    def read(self, timeout_s: float) -> Frame | None:
        with self._news:
            self._news.wait_for(lambda: self._frame or self._failure, timeout_s)
            frame, self._frame = self._frame, None
            if self._failure and not frame:
                raise RigError(self._failure)
            return frame

    def close(self) -> None:
        self._closing = True
        self._thread.join(CLOSE_S)

    def _collect(self, images: Iterable[Image]) -> None:
        failure = "the camera stopped giving pictures: check its cable"
        try:
            shape = None
            for image in images:
                time_s = time.perf_counter()
                if self._closing:
                    break
                copy = np.array(image)  # a driver may fill the same memory again
                shape = shape or copy.shape
                if copy.dtype != np.uint8 or copy.ndim != 2 or copy.shape != shape:
                    raise InputError("the camera's pictures must be 8-bit grey, and of one size")
                with self._news:
                    self._frame = Frame(time_s, copy)
                    self._news.notify()
        except InputError as error:
            failure = str(error)
        except Exception as error:  # a driver may raise anything
            failure = f"the camera failed ({error}): check its cable"
        finally:
            with self._news:
                self._failure = failure
                self._news.notify()


@contextmanager
def live_camera(source: int | Iterable[Image]) -> Iterator[LiveCamera]:
    """`source` is the number of a camera that OpenCV can open, or any driver's pictures as they come."""
    camera = LiveCamera(_pictures(source) if isinstance(source, int) else source)
    try:
        yield camera
    finally:
        camera.close()


def _pictures(number: int) -> Iterator[Image]:
    with open_camera(number, ASKED_RATE_HZ) as video:
        for frame in video:
            yield frame.image
