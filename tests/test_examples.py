import re
import runpy
from pathlib import Path

import numpy as np
from PIL import Image

import proc

ROOT = Path(__file__).parent.parent


def test_fields_on_the_gpu(capsys):
    runpy.run_path(ROOT / "examples/fields_on_the_gpu.py")
    assert float(re.search(r"within (\S+) m", capsys.readouterr().out)[1]) < 0.08


def test_survey_to_picture(tmp_path, monkeypatch, small_caches):
    renderer = proc.Renderer
    monkeypatch.setattr(proc, "Renderer", lambda size, quality: renderer((96, 54), "interactive"))
    monkeypatch.chdir(tmp_path)
    frame = runpy.run_path(ROOT / "examples/survey_to_picture.py")["frame"]
    assert np.array_equal(np.asarray(Image.open("survey.png")), frame.image)
    assert 0.3 < np.isfinite(frame.depth).mean() < 0.8


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
