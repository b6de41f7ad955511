import numpy as np
import pytest


@pytest.fixture(scope="session")
def frames():
    return np.random.default_rng(0).integers(0, 65536, (1_200_000, 2), np.uint16)


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """Writes bytes, or pieces of them, into a new folder."""

    def save(data, name="recording"):
        path = tmp_path_factory.mktemp("neurocopter") / name
        path.write_bytes(data if isinstance(data, bytes) else b"".join(data))
        return path

    return save
