"""Rebuild the pictures of the bundled scenes: python examples/gallery.py docs/images"""

import sys
from pathlib import Path

from PIL import Image

import proc

folder = Path(sys.argv[1])
with proc.Renderer((1280, 720), quality="final") as renderer:
    for name in ("alpine", "cumulus", "island"):
        Image.fromarray(renderer.render(proc.load_scene(name)).image).save(folder / f"{name}.jpg", quality=86)
