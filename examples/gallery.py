"""Draw every bundled scene, or those named: python examples/gallery.py FOLDER [SCENE ...]"""

import sys
from pathlib import Path

from PIL import Image

import proc

SCENES = ("alpine", "island", "cumulus", "storm", "sunset", "valleys", "canyon", "flight")

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
with proc.Renderer((1280, 720), quality="final") as renderer:
    for name in sys.argv[2:] or SCENES:
        Image.fromarray(renderer.render(proc.load_scene(name)).image).save(folder / f"{name}.jpg", quality=82)
