from pathlib import Path

import numpy as np
import pytest

from apicopter.files import probe
from spikesort.io.recordings import formats, reader
from spikesort.io.registry import RECORDINGS, Registry

NEW_FORMAT = """
import numpy as np

from spikesort.core.recording import Recording
from spikesort.io.registry import signed


def read(path, settings):
    return Recording.from_array(np.fromfile(path, "<i2", offset=4).reshape(-1, 2), 25_000)


FORMATS = [signed("a Buzz file", b"BUZZ", read)]
"""


def test_a_new_format_is_one_new_file(tmp_path, monkeypatch):
    (tmp_path / "buzz.py").write_text(NEW_FORMAT)
    monkeypatch.setattr(formats, "__path__", [*formats.__path__, str(tmp_path)])
    monkeypatch.setattr(reader, "RECORDINGS", Registry(RECORDINGS.package))
    (tmp_path / "bee.dat").write_bytes(b"BUZZ" + np.arange(6, dtype="<i2").tobytes())
    recording = reader.read_recording(tmp_path / "bee.dat", use=[1])
    assert (recording.rate_hz, recording.source(0, 3).ravel().tolist()) == (25_000, [1, 3, 5])


@pytest.mark.parametrize("content", [b"RIFF\0\0\0\0WAVE", b"a,b\n0.1,0.2\n", bytes(range(256)) * 8])
def test_a_file_is_opened_once_to_find_its_format(tmp_path, monkeypatch, content):
    (path := tmp_path / "bee.dat").write_bytes(content)
    opened, real_open = [], Path.open
    monkeypatch.setattr(Path, "open", lambda self, *a, **k: opened.append(self) or real_open(self, *a, **k))
    assert reader._format(probe.Probe(path), reader.ReadSettings())
    assert opened.count(path) == 1
