"""An array that stays in its HDF5 file."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Hdf5Array:
    """A dataset that is opened for each read, so threads share nothing and nothing has to be closed."""

    file: Path
    name: str
    shape: tuple[int, ...]

    @classmethod
    def of(cls, dataset: Any) -> Hdf5Array:
        return cls(Path(dataset.file.filename).absolute(), dataset.name, dataset.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        import h5py

        with h5py.File(self.file, "r") as file:
            return file[self.name][index]
