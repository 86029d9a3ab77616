"""A contact sheet of the noises and their forms: python examples/noise_sheet.py [PICTURE]"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from proc import noise
from proc.noise import Cellular, Fractal, Perlin, Simplex

SIDE, LABEL, GAP, COLUMNS = 176, 20, 4, 5  # pixels, and pictures in a row


def drawn(field, width):
    return field.grid((SIDE, SIDE), (0, 0, width, width))


def pictures():
    yield "Value", drawn(noise.Value(seed=1), 9)
    yield "Perlin", drawn(Perlin(seed=1), 7)
    yield "Simplex", drawn(Simplex(seed=1), 5)
    yield "Cellular", drawn(Cellular(seed=1), 7)
    yield "Sparse convolution", drawn(noise.SparseConvolution(seed=1), 10)

    yield "Gardner", drawn(noise.Gardner(seed=1, terms=4), 2.2)
    yield "Spectral, exponential", drawn(noise.Spectral(seed=1, spectrum="exponential", waves=2048), 12)
    yield "Spectral, one band", drawn(noise.Spectral(seed=1, spectrum=[[0.9, 1], [1.1, 1]]), 11)
    yield "Weierstrass, 4 directions", drawn(noise.Weierstrass(seed=1, directions=4, hurst=0.6), 2)
    yield "Weierstrass, 32 directions", drawn(noise.Weierstrass(seed=1, hurst=0.6), 2)

    yield "Perlin, fBm", drawn(Fractal(Perlin(seed=2)), 3.5)
    yield "Perlin, turbulence", drawn(Fractal(Perlin(seed=2), form="turbulence"), 3.5)
    yield "Perlin, ridged", drawn(Fractal(Perlin(seed=2), form="ridged"), 3.5)
    yield "Perlin, warped", drawn(Fractal(Perlin(seed=2), warp=1.2), 3.5)
    yield "Cellular, inverted fBm", drawn(-Fractal(Cellular(seed=2), 4), 4)

    yield "FFT synthesis", noise.fft_synthesis((SIDE, SIDE), 3, longest=SIDE / 2)
    yield "Midpoint displacement", noise.midpoint_displacement((SIDE, SIDE), 3, hurst=0.7, longest=SIDE / 2)
    yield (
        "Subdivision, Matern",
        noise.generalised_subdivision((SIDE, SIDE), 3, correlation="matern", length=10),
    )
    yield "4D simplex, a slice", drawn(Fractal(Simplex(4, seed=2), 4).slice(0.4).slice(0.7), 3)
    yield "Ridged, four tiles", drawn(Fractal(Perlin(seed=4), 4, form="ridged", period=2), 4)


def main():
    cells = list(pictures())
    width, height = SIDE + GAP, SIDE + LABEL + GAP
    sheet = Image.new("L", (COLUMNS * width + GAP, -(-len(cells) // COLUMNS) * height + GAP), 255)
    for number, (label, values) in enumerate(cells):
        x, y = GAP + number % COLUMNS * width, GAP + number // COLUMNS * height
        shades = np.interp(values, np.quantile(values, [0.001, 0.999]), [0, 255])
        sheet.paste(Image.fromarray(shades.astype(np.uint8)), (x, y + LABEL))
        ImageDraw.Draw(sheet).text((x, y + 3), label, 0, ImageFont.load_default(13))
    usual = Path(__file__).parent.parent / "docs/images/noises.jpg"
    sheet.save(sys.argv[1] if len(sys.argv) > 1 else usual, quality=70, optimize=True)


if __name__ == "__main__":
    main()
