"""From a video to its animals: learn the scene, find blobs, link them, and choose."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from apicopter.errors import InputError
from apicopter.progress import Progress, silent
from behaviour.detour.animals import Animal, choose_animals
from behaviour.detour.blobs import Blob
from behaviour.detour.contrast import Picture, Scale
from behaviour.detour.paper import MixtureDetector
from behaviour.detour.scene import learn_scene
from behaviour.detour.settings import TrackSettings
from behaviour.detour.trails import Linker
from behaviour.video import Frame, Image, Video, open_video

# The scene is learnt from between this many frames and twice as many.
SAMPLES = 24
MIN_SIDE_PX = 32
# With --body-px, a blob may be longer or shorter by this factor.
SIZE_RANGE = 3
# An animal that is missing from more than this share of its track's frames gets a warning.
OFTEN_LOST = 0.1
PREVIEW_PX = 640


@dataclass(frozen=True, eq=False, kw_only=True)
class Tracked:
    name: str
    width: int
    height: int
    frames: int
    animals: tuple[Animal, ...]
    preview: Image
    """The first frame, shrunk."""
    warnings: tuple[str, ...]


def check_size(video: Video) -> None:
    if min(video.width, video.height) < MIN_SIDE_PX:
        raise InputError(f"{video.name} is under {MIN_SIDE_PX} pixels wide or high: give a larger video")


def track_video(path: Path, name: str, settings: TrackSettings, progress: Progress = silent) -> Tracked:
    detect, residents = (
        (MixtureDetector().blobs, []) if settings.method == "paper" else _detector(path, settings, progress)
    )
    times_s: dict[int, float] = {}
    with open_video(path) as video:
        linker = Linker(video.width * video.height)
        for frame in _shown(video, video.frames(), "Tracking", progress):
            if not times_s:
                stride = math.ceil(max(frame.image.shape) / PREVIEW_PX)
                preview = frame.image[::stride, ::stride].copy()
            times_s[frame.index] = frame.time_s
            linker.add(frame.index, [blob for blob in detect(frame.image) if _fits(blob, settings.body_px)])
    animals, has_rival = choose_animals(linker.trails(), times_s, residents, settings.animals or 1)
    return Tracked(
        name=name,
        width=video.width,
        height=video.height,
        frames=len(times_s),
        animals=tuple(animals),
        preview=preview,
        warnings=(*video.warnings, *_doubts(name, animals, settings.animals, has_rival)),
    )


def _detector(
    path: Path, settings: TrackSettings, progress: Progress
) -> tuple[Callable[[Image], list[Blob]], list[Blob]]:
    """What finds a frame's blobs, and the scene's residents, both in the video's own pixels."""
    with open_video(path) as video:
        check_size(video)
        scale = Scale.fitting(video.width, video.height, settings.body_px)
        samples = _sample(video, scale, progress, video.count // (2 * SAMPLES) + 1)
    if len(samples) < SAMPLES and video.count >= 2 * SAMPLES:
        # The file is much shorter than it claims.
        with open_video(path) as video:
            samples = _sample(video, scale, progress, 1)
    scene = learn_scene(samples, with_residents=settings.animals is not None)

    def enlarged(blob: Blob) -> Blob:
        return replace(blob, at=scale.in_video(blob.at), length_px=blob.length_px * scale.step)

    def detect(image: Image) -> list[Blob]:
        return [enlarged(blob) for blob in scene.blobs(scale.shrink(image))]

    return detect, [enlarged(blob) for blob in scene.residents]


def _sample(video: Video, scale: Scale, progress: Progress, every: int) -> list[Picture]:
    """Evenly spread frames, in bounded memory even if the file does not know its length."""
    samples: list[Picture] = []
    stride = 1
    for number, frame in enumerate(_shown(video, video.frames(every), "Learning the scene", progress)):
        if number % stride == 0:
            samples.append(scale.shrink(frame.image))
        if len(samples) > 2 * SAMPLES:
            samples, stride = samples[::2], 2 * stride
    return samples


def _shown(video: Video, frames: Iterator[Frame], stage: str, progress: Progress) -> Iterator[Frame]:
    for frame in frames:
        progress(stage, frame.index / video.count if video.count else 0)
        yield frame


def _fits(blob: Blob, body_px: float | None) -> bool:
    return body_px is None or 1 / SIZE_RANGE <= blob.length_px / body_px <= SIZE_RANGE


def _doubts(name: str, animals: list[Animal], asked: int | None, has_rival: bool) -> Iterator[str]:
    if not animals:
        hint = "" if asked else " For one that stays in its place, give --animals 1."
        yield f"No animal was found in {name}.{hint}"
    elif len(animals) < (asked or 1):
        yield f"Only {len(animals)} of {asked} animals were found in {name}."
    if has_rival:
        yield f"Something else travels in {name}. Check tracks.png, and give --animals to track it too."
    for number, animal in enumerate(animals, 1):
        if not animal.travels:
            yield f"Animal {number} in {name} never leaves its place. Check in tracks.png that it is one."
        lost = 1 - len(animal.frame) / (animal.frame[-1] - animal.frame[0] + 1)
        if lost > OFTEN_LOST:
            yield f"Animal {number} in {name} is not seen in {lost:.0%} of the frames along its track."
