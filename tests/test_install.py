import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_renders_outside_the_checkout(tmp_path, origin):
    if origin == "wheel":  # by way of the source archive, as an index would build it
        build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
        subprocess.run(build, check=True, capture_output=True)
        (source,) = tmp_path.glob("*.whl")
    else:
        source = f"git+{ROOT.as_uri()}"
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([*pip, "--no-compile", "--target", site, source], check=True, capture_output=True)

    def run(*command):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    assert run(sys.executable, "-c", "import proc.bundled as b; print(b.SHADERS)").startswith(str(site))
    listed = run(
        "git", "-C", ROOT, "ls-tree", "-r", "--name-only", "HEAD", "proc", "shaders", "scenes"
    ).split()
    places = [
        name if name.startswith("proc/") else f"proc/_bundled/{name}"
        for name in listed
        if (ROOT / name).exists()
    ]
    assert [place for place in places if not (site / place).is_file()] == []
    if origin == "git":  # with the same files, it would only repeat the rest
        return

    # Little to compile: a map of hills, and then a bare sky.
    hills = ["render", "alpine", "-o", "a.png", "--size=64x36", "--style=map", "--set=terrain={detail=0}"]
    assert "Compiling" in run(site / "bin/proc", *hills)
    assert "Compiling" not in run(site / "bin/proc", *hills)
    (tmp_path / "sky.toml").write_text("version = 1")
    run(site / "bin/proc", "render", "sky.toml", "-o", "a.png", "--size=64x36", "--quality=interactive")
    red, _, blue = np.asarray(Image.open(tmp_path / "a.png"), float)[0].mean(axis=0)
    assert blue > red + 50
