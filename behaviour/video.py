"""Grey frames from a video file or a camera, by OpenCV."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError, require_extra
from apicopter.files.inputs import label, open_input

require_extra("behaviour", "cv2")
# FFmpeg would print a line for each damaged block. We say it once, in plain words.
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
os.environ.setdefault("OPENCV_LOG_LEVEL", "SILENT")

import cv2  # noqa: E402

# Take `cv2` from here, so that it is loaded after the lines above.
__all__ = ["Frame", "Image", "Video", "cv2", "open_camera", "open_video"]

Image = NDArray[np.uint8]

# Four times 8K video.
MAX_PIXELS = 2**27
# A file is read on past this many unreadable frames in a row, and no further.
MAX_UNREADABLE = 300
# Some containers only estimate their number of frames, from a duration that includes the sound.
COUNT_SLACK_S = 0.1
# FFmpeg draws text files as video, and follows playlists to other files and to the network.
_TEXT_BYTES = bytes(range(32, 256)) + b"\t\n\r\f\x1b"
_RAW_VIDEO = b"YUV4MPEG2"


@dataclass(frozen=True)
class Frame:
    index: int
    """Counted from 0."""
    time_s: float
    """From the first frame, by the file's own time stamps. NaN for a camera."""
    image: Image
    """Grey levels, by row (down) and column (right)."""


class Video:
    """Frames, once and in order. When a file has been read through, `warnings` says what was wrong."""

    def __init__(self, capture: cv2.VideoCapture, name: str, *, is_live: bool) -> None:
        self._capture, self.name, self.is_live = capture, name, is_live
        self.width = int(capture.get(cv2.CAP_PROP_FRAME_WIDTH))
        self.height = int(capture.get(cv2.CAP_PROP_FRAME_HEIGHT))
        rate_hz, count = capture.get(cv2.CAP_PROP_FPS), capture.get(cv2.CAP_PROP_FRAME_COUNT)
        self.rate_hz = rate_hz if rate_hz > 0 else math.nan
        self.count = int(count) if 0 < count < 2**31 else 0
        """The number of frames that the file claims, or 0."""
        self.warnings: list[str] = []

    def __iter__(self) -> Iterator[Frame]:
        return self.frames()

    def frames(self, every: int = 1) -> Iterator[Frame]:
        """Each `every`th frame. A camera's frames end when it stops answering."""
        has_any = False
        for index, time_s in self._grabs():
            if index % every == 0 or not has_any:
                is_read, image = self._capture.retrieve()
                if is_read:
                    has_any = True
                    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if image.ndim == 3 else image
                    yield Frame(index, time_s, np.asarray(grey, np.uint8))
        if not has_any and not self.is_live:
            raise InputError(f"{self.name} has no frame that can be read: copy it again from the camera")

    def _grabs(self) -> Iterator[tuple[int, float]]:
        index, read, failures, is_damaged = -1, 0, 0, False
        start_s, time_s, unstamped = 0.0, math.nan, 0
        while failures <= (0 if self.is_live else MAX_UNREADABLE):
            if not self._capture.grab():
                failures += 1
                continue
            index, read, is_damaged, failures = index + 1, read + 1, is_damaged or failures > 0, 0
            if not self.is_live:
                stamp_s = self._capture.get(cv2.CAP_PROP_POS_MSEC) / 1e3
                if read == 1:
                    start_s, time_s = stamp_s, 0.0
                elif stamp_s - start_s > time_s:
                    time_s = stamp_s - start_s
                elif is_damaged and stamp_s > start_s:
                    # Damage can bring a frame out of its order.
                    index, read = index - 1, read - 1
                    continue
                else:
                    time_s, unstamped = time_s + 1 / self.rate_hz, unstamped + 1
                # A decoder reports its failures out of turn, so only the time tells which frames are lost.
                if is_damaged and math.isfinite(self.rate_hz):
                    index = max(index, round(time_s * self.rate_hz))
            yield index, time_s
        if not self.is_live and (is_damaged or self.count - read > max(1, COUNT_SLACK_S * self.rate_hz)):
            self.warnings.append(
                f"{self.name} seems damaged or cut short: {read} of its {max(self.count, index + 1)} frames "
                "could be read."
            )
        if unstamped > read / 2:
            self.warnings.append(
                f"{self.name} has no time stamps: {self.rate_hz:g} frames a second is a guess."
            )


@contextmanager
def open_video(path: Path) -> Iterator[Video]:
    with open_input(path) as file:
        start = file.read(4096)
    is_text = not start.translate(None, _TEXT_BYTES) and not start.startswith(_RAW_VIDEO)
    # An absolute path cannot be taken for an address.
    capture = cv2.VideoCapture() if is_text else cv2.VideoCapture(str(path.absolute()), cv2.CAP_FFMPEG)
    try:
        if not capture.isOpened():
            raise InputError(
                f"{path} is not a video, or was cut off before its index was written: "
                "give a whole MP4, AVI, MOV or MKV file"
            )
        video = Video(capture, label(path), is_live=False)
        if video.width * video.height > MAX_PIXELS:
            raise InputError(f"{path} has frames of {video.width} by {video.height} pixels: scale it down")
        yield video
    finally:
        capture.release()


@contextmanager
def open_camera(number: int, rate_hz: float | None = None) -> Iterator[Video]:
    """The computer's camera of this number, counted from 0. It may not grant the rate: see `rate_hz`."""
    capture = cv2.VideoCapture(number)
    try:
        if not capture.isOpened():
            raise InputError(f"camera {number} does not answer: plug it in, and close programs that use it")
        # A closed loop wants the newest frame, not a queue of old ones.
        capture.set(cv2.CAP_PROP_BUFFERSIZE, 1)
        if rate_hz is not None:
            capture.set(cv2.CAP_PROP_FPS, rate_hz)
        yield Video(capture, f"camera {number}", is_live=True)
    finally:
        capture.release()
