import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

import proc
from proc.cli import main
from proc.render.quality import DRAFT, QUALITIES

ROOT = Path(__file__).parent.parent

# llvmpipe spends longer optimising most shaders than these small tests spend running them.
os.environ.setdefault("GALLIVM_PERF", "nopt")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Workers take whole files in turn, and end together if the last are short. The first two are the longest
# and need different compilers (numba and the GL driver), so neither repeats the other's work.
FIRST = (
    "interpolate/test_contract.py",
    "render/",
    "viewer/",
    "test_install.py",
    "export/test_cluster.py",
    "gl/",
)
LAST = ("scene/", "io/")


def pytest_addoption(parser):
    parser.addoption("--regenerate", action="store_true", help="redraw the reference pictures")


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would sort the files by their number of tests


def pytest_collection_modifyitems(items):
    def turn(item):
        name = item.nodeid.removeprefix("tests/")
        return next(
            (k for k, start in enumerate(FIRST) if name.startswith(start)), len(FIRST) + name.startswith(LAST)
        )

    items.sort(key=turn)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real data beside the checkout. Without it a test skips, except in CI."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the real data in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def assert_twin():
    """Check that a field's shader gives its values within 1e-4 of their range, and its gradients."""

    def check(field, positions):
        values = field(positions)
        assert np.ptp(values) > 0
        assert np.abs(proc.gl.evaluate(field, positions) - values).max() <= 1e-4 * np.ptp(values)
        slopes = field.gradient(positions)
        errors = np.abs(proc.gl.evaluate(field, positions, gradient=True) - slopes).max(axis=1)
        # At a crease the two may take different sides.
        assert np.quantile(errors, 0.995) <= 2e-3 * np.abs(slopes).max()

    return check


@pytest.fixture(scope="session")
def run_proc():
    """Run the command in a new process. No outcome may show a traceback."""

    def run(*arguments, cwd=None, env=None):
        command = [sys.executable, "-m", "proc", *map(str, arguments)]
        done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=300)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture(scope="module")
def small_caches():
    """Give every quality the caches of a draft. Filling the usual ones costs more than a small frame."""
    sizes = {name: getattr(DRAFT, name) for name in ("terrain_texels", "cloud_voxels", "shadow_texels")}
    with pytest.MonkeyPatch.context() as patch:
        for name, quality in QUALITIES.items():
            patch.setitem(QUALITIES, name, replace(quality, **sizes, shaft_texels=32, mirror_texels=64))
        yield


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
