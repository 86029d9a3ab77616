import logging

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    caplog.set_level(logging.INFO, "proc")


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, exactly as given."""

    def save(content, name="survey.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def lopsided():
    """A raster in which any flip, transposition or shift shows."""
    rows, cols = np.mgrid[:12, :17]
    return 500.0 + 7 * cols - 3 * rows + (rows * cols) % 5
