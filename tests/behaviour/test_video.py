import numpy as np
import pytest

from apicopter.errors import InputError
from behaviour import video as module
from behaviour.detour.simulated import write_video
from behaviour.video import open_camera, open_video


def steps(path, rate_hz=25, codec="MJPG"):
    """40 frames, each five grey levels brighter than the last."""
    grain = np.random.default_rng(0).integers(0, 21, (48, 64))
    write_video(path, ((grain + 5 * number).astype(np.uint8) for number in range(40)), rate_hz, codec)
    return path


def read(path, every=1):
    with open_video(path) as video:
        return list(video.frames(every)), video.warnings


@pytest.mark.parametrize(("name", "codec", "rate_hz"), [("a.avi", "MJPG", 200), ("b %d.mp4", "mp4v", 12.5)])
def test_frames_come_in_order_with_their_times(tmp_path, name, codec, rate_hz):
    path = steps(tmp_path / f"made{name[-4:]}", rate_hz, codec).rename(tmp_path / name)
    frames, warnings = read(path, every=3)
    assert [frame.index for frame in frames] == list(range(0, 40, 3))
    np.testing.assert_allclose([frame.time_s for frame in frames], np.arange(0, 40, 3) / rate_hz)
    np.testing.assert_allclose([frame.image.mean() for frame in frames], np.arange(10, 210, 15), atol=3)
    assert not warnings


def test_a_cut_video_gives_what_is_left_with_a_warning(tmp_path):
    path = steps(tmp_path / "a.avi")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    frames, warnings = read(path)
    assert 15 < len(frames) < 30
    assert f"{len(frames)} of its 40 frames" in warnings[0]


def test_frames_after_a_damaged_one_keep_their_number_and_time(tmp_path):
    path = steps(tmp_path / "a.avi")
    parts = path.read_bytes().split(b"\xff\xd8")
    picture, mark, rest = parts[11].rpartition(b"\xff\xd9")
    path.write_bytes(b"\xff\xd8".join([*parts[:11], bytes(len(picture + mark)) + rest, *parts[12:]]))
    frames, warnings = read(path)
    assert [frame.index for frame in frames] == [*range(10), *range(11, 40)]
    assert frames[-1].time_s == pytest.approx(39 / 25)
    assert "39 of its 40" in warnings[0]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("notes.txt", b"not a video\n" * 500),
        ("list.mp4", b"ffconcat version 1.0\nfile a.mp4\n"),
        ("noise.avi", np.random.default_rng(0).bytes(5000)),
        ("cut.mp4", None),
    ],
    ids=["text", "playlist", "noise", "cut"],
)
def test_what_is_not_a_video_is_refused_in_one_line(tmp_path, capfd, name, content):
    whole = steps(tmp_path / "a.mp4", codec="mp4v").read_bytes()
    (tmp_path / name).write_bytes(content or whole[: len(whole) // 2])
    with pytest.raises(InputError, match="is not a video"):
        read(tmp_path / name)
    assert not capfd.readouterr().err


def test_a_cameras_frames_end_when_it_stops_answering(tmp_path, monkeypatch):
    capture = module.cv2.VideoCapture(str(steps(tmp_path / "a.avi")))
    monkeypatch.setattr(module.cv2, "VideoCapture", lambda number: capture)
    with open_camera(0) as camera:
        assert len(list(camera)) == 40
    with pytest.raises(InputError, match="camera 1 does not answer"), open_camera(1):
        pass
