"""Redraw the figures of chapter 6 of Stam's thesis: python examples/stam_figures.py docs/images/stam.jpg

The correlations and their parameters are his. He does not list his points, so these are our own.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import proc

WIDTH, HEIGHT, CAPTION, COLUMNS = 244, 184, 20, 5
SKY, CLOUD, PAPER = np.array([22, 52, 108]), np.array([255, 255, 255]), (16, 20, 28)

PLAN = [[-11, -3], [-6, -4], [-1, -3], [5, -4], [11, -3], [-6, 1], [0, 2], [6, 1], [-2, 7], [3, 6]]
AREA = (-22, -15.5, 22, 17.5)

BLOBS = np.array(  # x, y, z and a factor on the radius
    [
        *([-1150, 50, 3000, 0.75], [-600, -200, 3080, 1.1], [100, -350, 3050, 1.0], [200, 350, 3080, 1.2]),
        *([780, -150, 3050, 1.0], [1280, 0, 2980, 0.65], [-720, 50, 3600, 0.85], [-130, -150, 3620, 1.0]),
        *([-280, 50, 4130, 0.9], [620, -50, 3560, 0.8], [190, 0, 4000, 0.55]),
    ]
)
POINTS, SIZES = BLOBS[:, :3], BLOBS[:, 3]
CAMERA = {"position": [0, -6200, 1000], "look_at": [0, 0, 3520], "fov": 21, "exposure": 0.0}
SURROUNDINGS = {
    "camera": CAMERA,
    "sun": {"azimuth": 256, "elevation": 24},
    "render": {"clouds": "isosurface", "fuzziness": 1.7},
}


def gaussian(alpha):
    """Return the radius of exp(-alpha r^2)."""
    return np.sqrt(np.log(2) / alpha)


def shaded(values):
    return Image.fromarray((SKY + (CLOUD - SKY) * np.clip(values, 0, 1)[..., None]).astype(np.uint8))


def layer(radius, detail=None, **options):
    """A 2D shape through ones, with its correlation in the corner."""
    picture = shaded(0.92 * proc.Shape(PLAN, 1, radius, detail=detail, **options).grid((HEIGHT, WIDTH), AREA))
    lone = proc.Shape([[0, 0]], 1, radius, **options)
    reach = max(2.4 * radius * np.max(options.get("stretch", 1)), 2)
    picture.paste(shaded(lone.grid((44, 44), (-reach, -reach, reach, reach))), (4, 4))
    ImageDraw.Draw(picture).rectangle((3, 3, 48, 48), outline=(130, 155, 195))
    return picture


def superposed(*counts):
    halves = []
    for count in counts:
        noise = proc.noise.Weierstrass(2, seed=3, hurst=0.6, directions=count)
        halves.append(0.5 + 0.2 * noise.grid((HEIGHT, WIDTH // 2), (0, 0, 2, 2 * HEIGHT / (WIDTH // 2))))
    halves[0][:, -2:] = 0
    return shaded(np.hstack(halves))


def layers():
    def oscillating(alpha, beta):
        return layer(gaussian(alpha), correlation="oscillating", wave=[0, 2 * np.pi / beta])

    markov = 0.16 * proc.noise.Spectral(2, seed=5, spectrum="exponential", waves=1024).scale(3)
    yield "6.1  Gaussian, alpha 5", layer(gaussian(5))
    yield "6.2  Gaussian, alpha 0.1", layer(gaussian(0.1))
    yield "6.3  Gaussian, alpha 0.01", layer(gaussian(0.01))
    yield "6.4  Ellipsoidal, alpha 0.06", layer(gaussian(0.06), stretch=[1, 2])
    yield "6.5  Oscillating, alpha 0.1, beta 4", oscillating(0.1, 4)
    yield "6.6  Oscillating, alpha 0.05, beta 2", oscillating(0.05, 2)
    yield "6.7  Inverse power, a = 0.5", layer(1, correlation="inverse-power", power=0.5)
    yield "6.8  Inverse power, a = 2.5", layer(1, correlation="inverse-power", power=2.5)
    yield "6.9  Stochastic Kriging, Markov detail", layer(gaussian(0.04), markov)
    yield "6.10  Weierstrass-Mandelbrot, M = 4, 8", superposed(4, 8)
    yield "6.11  The same, M = 16, 32", superposed(16, 32)


def with_points(picture):
    """Mark the data in red, the farther ones fainter."""
    forward = np.subtract(CAMERA["look_at"], CAMERA["position"])
    forward = forward / np.linalg.norm(forward)
    right, up, away = (
        np.array([[1, 0, 0], np.cross([1, 0, 0], forward), forward]) @ (POINTS - CAMERA["position"]).T
    )
    focal = HEIGHT / 2 / np.tan(np.radians(CAMERA["fov"] / 2))
    marks = Image.new("RGBA", (4 * WIDTH, 4 * HEIGHT), (215, 25, 25, 0))
    opacities = np.interp(away, (away.min(), away.max()), (255, 110)).astype(int)
    for x, y, opacity in zip(
        WIDTH / 2 + focal * right / away, HEIGHT / 2 - focal * up / away, opacities, strict=True
    ):
        ImageDraw.Draw(marks).circle((4 * x, 4 * y), 11, (215, 25, 25, opacity))
    return Image.alpha_composite(picture.convert("RGBA"), marks.reduce(4))


def clouds(renderer, empty):
    def drawn(radius, **shape):
        table = {"points": POINTS, "radius": radius * SIZES, **shape}
        scene = proc.load_scene(empty, {"shape": [table], **SURROUNDINGS})
        picture = Image.fromarray(renderer.render(scene).image)
        return picture if shape.get("detail", 1) else with_points(picture)

    for number, radius in enumerate((200, 280, 420), 12):
        yield f"6.{number}  Global shape, radius {radius} m", drawn(radius=radius, detail=0)
    for number, size in enumerate((1400, 700, 350, 150), 15):
        yield f"6.{number}  Perlin detail, {size} m", drawn(radius=350, noise_size=size)
    # The lower a point, the flatter its ellipsoid.
    rise = (POINTS[:, 2] - POINTS[:, 2].min()) / np.ptp(POINTS[:, 2])
    heap = {
        "radius": 310,
        "stretch": np.column_stack([1.2 - 0.2 * rise, 1.2 - 0.2 * rise, 0.5 + 0.65 * rise**0.7]),
    }
    yield "6.19  An ellipsoid for each point", drawn(**heap, detail=0)
    yield "6.20  The same with detail", drawn(**heap, noise_size=600)


def main(path):
    with tempfile.TemporaryDirectory() as folder, proc.Renderer((WIDTH, HEIGHT), "high") as renderer:
        empty = Path(folder, "empty.toml")
        empty.write_text("version = 1\n")
        panels = [*layers(), *clouds(renderer, empty)]
    across, down = WIDTH + 4, HEIGHT + CAPTION + 4
    sheet = Image.new("RGB", (COLUMNS * across + 4, -(-len(panels) // COLUMNS) * down + 4), PAPER)
    for index, (caption, picture) in enumerate(panels):
        x, y = 4 + index % COLUMNS * across, 4 + index // COLUMNS * down
        sheet.paste(picture, (x, y))
        ImageDraw.Draw(sheet).text(
            (x + 2, y + HEIGHT + 3), caption, (215, 220, 230), ImageFont.load_default(12)
        )
    sheet.save(path, quality=72, optimize=True)


if __name__ == "__main__":
    main(sys.argv[1])
