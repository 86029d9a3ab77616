"""A handful of spot heights in, a landscape out: writes survey.png."""

from PIL import Image

import proc

spot_heights = [
    [0, 0, 420], [6000, 0, 380], [0, 6000, 650], [6000, 6000, 500], [3000, 500, 450],
    [2200, 3600, 2100], [4100, 3900, 1750], [3200, 3300, 1350], [800, 3000, 800], [3000, 5800, 900],
]  # fmt: skip

# Any key of a scene can be replaced; this swaps the land of a bundled one and lets the rest follow.
scene = proc.load_scene(
    "alpine", {"terrain": {"points": spot_heights}, "cloud": [], "cloud_field": [{}], "camera": {}, "sun": {}}
)
with proc.Renderer((960, 540), quality="high") as renderer:
    frame = renderer.render(scene)
Image.fromarray(frame.image).save("survey.png")
print(f"survey.png: ground from {frame.depth.min():,.0f} m away; cloud covers {frame.cloud_alpha.mean():.0%}")
