"""A contact sheet of the kinds of cloud: python examples/cloud_sheet.py [PICTURE]"""

import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import proc

SIZE, LABEL, GAP, COLUMNS = (300, 180), 20, 4, 4  # pixels, and pictures in a row
SUN = "version = 1\n[sun]\nazimuth = 115\nelevation = 32\n"

# Every placed cloud grows from the same three points. A camera is (distance, height, target x and z).
PLACED = """
[[cloud]]
kind = "{kind}"
points = [[-520, 0, 5000], [80, 100, 5080], [600, -50, 4980]]
radius = [400, 480, 340]
[camera]
position = [0, -{}, {}]
look_at = [{}, 0, {}]
"""
CAMERAS = {
    "cumulus": (2700, 4300, 0, 5150),
    "congestus": (4900, 4200, 0, 5900),
    "cumulonimbus": (8200, 4200, 600, 6500),
    "stratocumulus": (3600, 3000, 0, 5100),
    "stratus": (4200, 3800, 0, 5100),
    "altocumulus": (2600, 2200, 0, 5100),
    "cirrus": (3800, 1800, -1100, 4900),
    "lenticular": (3500, 4400, 0, 5200),
}
LAYER = """
[[cloud_layer]]
kind = "{kind}"
[camera]
position = [0, 0, {}]
look_at = [0, 5000, {}]
fov = 50
"""
LAYERS = ("cumulus", "congestus", "cumulonimbus", "stratocumulus", "stratus", "fog", "altocumulus", "cirrus")


def scenes():
    for kind, camera in CAMERAS.items():
        yield kind.capitalize(), PLACED.format(*camera, kind=kind)
    for kind in LAYERS:
        yield f"Layer of {kind}", LAYER.format(*((700, -600) if kind == "fog" else (50, 2450)), kind=kind)


def main():
    cells = list(scenes())
    width, height = SIZE[0] + GAP, SIZE[1] + LABEL + GAP
    sheet = Image.new("RGB", (COLUMNS * width + GAP, -(-len(cells) // COLUMNS) * height + GAP), "white")
    with proc.Renderer(SIZE, quality="high") as renderer, tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "scene.toml"
        for number, (label, text) in enumerate(cells):
            file.write_text(SUN + text)
            x, y = GAP + number % COLUMNS * width, GAP + number // COLUMNS * height
            sheet.paste(Image.fromarray(renderer.render(proc.load_scene(file)).image), (x, y + LABEL))
            ImageDraw.Draw(sheet).text((x, y + 3), label, "black", ImageFont.load_default(13))
    usual = Path(__file__).parent.parent / "docs/images/clouds.jpg"
    sheet.save(sys.argv[1] if len(sys.argv) > 1 else usual, quality=80, optimize=True)


if __name__ == "__main__":
    main()
