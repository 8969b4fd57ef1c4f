"""Under NumPy 2.1, release 1 stored the argument ``allow_pickle`` among the profiles."""

import shutil
import zipfile
from pathlib import Path

import numpy as np

import cosim


def test_the_stray_array_is_not_shown_or_written_again(tmp_path):
    stored = min(Path(__file__).parent.glob("1/stored/*/checkpoint.json")).parent
    folder = shutil.copytree(stored, tmp_path / "old")
    with zipfile.ZipFile(folder / "profiles.npz", "a") as archive, archive.open("allow_pickle.npy", "w") as entry:
        np.save(entry, False)

    results = cosim.Results.read(folder)
    results.write(folder)
    with np.load(stored / "profiles.npz") as clean, np.load(folder / "profiles.npz") as written:
        assert results.profiles.keys() == set(clean) == set(written)
