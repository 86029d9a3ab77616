import logging
import sys

import numpy as np
import pytest

from proc.cli import main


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
def command(monkeypatch, capsys):
    """Run the command in this process, and return what it printed. `fails` expects one error."""

    def run(*arguments, fails=False):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["proc", *map(str, arguments)])
        monkeypatch.setattr("signal.signal", lambda *handler: None)
        with pytest.raises(SystemExit) as exit:
            main()
        out, err = capsys.readouterr()
        assert bool(exit.value.code) == fails, err
        assert err.count("Error:") == fails, err
        return err.partition("Error:")[2] if fails else out

    return run


@pytest.fixture
def lopsided():
    """A raster in which any flip, transposition or shift shows."""
    rows, cols = np.mgrid[:12, :17]
    return 500.0 + 7 * cols - 3 * rows + (rows * cols) % 5
