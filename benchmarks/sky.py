"""The sky against brute force, and what it costs in motion: python benchmarks/sky.py

The tables are compared with float64 integrals of the same model, and the model's even multiple
scattering with a path tracer that follows every order with the true phase functions.
"""

import runpy
import time
from contextlib import ExitStack
from pathlib import Path

import numba
import numpy as np

from proc.gl.context import Context
from proc.render.quality import QUALITIES
from proc.render.sky import Sky
from proc.scene.camera import direction

ROOT = Path(__file__).resolve().parent.parent
TESTS = runpy.run_path(str(ROOT / "tests/render/test_sky.py"))
RADIUS, TOP, EXTINCTION, SCATTERING = (TESTS[name] for name in ("RADIUS", "TOP", "EXTINCTION", "SCATTERING"))
ALBEDO, PATHS, STEPS, ALTITUDE = 0.25, 30_000, 48, 500.0
VIEWS = {"Zenith": (0, 90), "Sunward": (20, 10), "Across": (90, 20), "Away": (180, 10)}


@numba.njit
def amounts(point):
    altitude = max(np.sqrt(point @ point) - RADIUS, 0.0)
    return np.exp(-altitude / 8000), np.exp(-altitude / 2000), max(1 - abs(altitude - 25e3) / 15e3, 0.0)


@numba.njit
def marched(point, ray, channel, edges, depths):
    """Fill in the ranges and optical depths along a ray, and return whether it ends on the ground."""
    along, squared = point @ ray, point @ point
    passes = squared - along**2
    grounded = along < 0 and passes < RADIUS**2
    root = np.sqrt(max((RADIUS if grounded else RADIUS + TOP) ** 2 - passes, 0.0))
    for k in range(1, STEPS + 1):
        share = k / STEPS
        edges[k] = (-root - along) * share * (2 - share) if grounded else (root - along) * share**2
        middle = (edges[k] + edges[k - 1]) / 2
        altitude = max(np.sqrt(squared + middle * (middle + 2 * along)) - RADIUS, 0.0)
        extinction = EXTINCTION[0, channel] * np.exp(-altitude / 8000)
        extinction += EXTINCTION[1, channel] * np.exp(-altitude / 2000)
        extinction += EXTINCTION[2, channel] * max(1 - abs(altitude - 25e3) / 15e3, 0.0)
        depths[k] = depths[k - 1] + extinction * (edges[k] - edges[k - 1])
    return grounded


@numba.njit
def turned(axis, cosine, random):
    side = np.cross(axis, random.normal(size=3))
    return cosine * axis + np.sqrt(max(1 - cosine**2, 0.0) / (side @ side)) * side


@numba.njit
def lobe(cosine, mean):
    return (1 - mean**2) / (1 + mean**2 - 2 * mean * cosine) ** 1.5


@numba.njit
def traced(first, sun, channel, random):
    """One path from the camera. It is made to stay in the air, and weighted for that."""
    point, ray, weight, total = np.array([0.0, 0.0, RADIUS + ALTITUDE]), first, 1.0, 0.0
    edges, depths = np.zeros(STEPS + 1), np.zeros(STEPS + 1)
    while weight > 0.05 or random.random() * 0.05 < weight:
        weight = max(weight, 0.05)
        stays = 1.0 if marched(point, ray, channel, edges, depths) else 1 - np.exp(-depths[-1])
        depth = -np.log(1 - stays * random.random())
        point, weight = point + np.interp(depth, depths, edges) * ray, weight * stays
        if depth > depths[-1]:
            up = point / np.sqrt(point @ point)
            point, weight = up * (RADIUS + 0.01), weight * ALBEDO
            phase, ray = max(up @ sun, 0.0) / np.pi, turned(up, np.sqrt(random.random()), random)
        else:
            molecules, aerosol, ozone = amounts(point)
            by_molecules, by_aerosol = molecules * SCATTERING[0, channel], aerosol * SCATTERING[1, channel]
            scattering, facing = by_molecules + by_aerosol, ray @ sun
            weight *= scattering / (
                by_molecules + aerosol * EXTINCTION[1, channel] + ozone * EXTINCTION[2, channel]
            )
            phase = by_aerosol * (0.9 * lobe(facing, 0.55) + 0.1 * lobe(facing, 0.93))
            phase = (phase + by_molecules * 0.75 * (1 + facing**2)) / (4 * np.pi * scattering)
            cosine = 2 * random.random() - 1
            if random.random() * scattering < by_molecules:
                while 2 * random.random() > 1 + cosine**2:
                    cosine = 2 * random.random() - 1
            else:
                mean = 0.55 if random.random() < 0.9 else 0.93
                cosine = (1 + mean**2 - ((1 - mean**2) / (1 + mean * cosine)) ** 2) / (2 * mean)
            ray = turned(ray, cosine, random)
        if not marched(point, sun, channel, edges, depths):
            total += weight * phase * np.exp(-depths[-1])
    return total


@numba.njit
def luminance(ray, sun, random):
    """Return the mean and its standard error. Each path takes a channel by its share of luminance."""
    values = np.empty(PATHS)
    for k in range(PATHS):
        values[k] = traced(ray, sun, np.searchsorted(np.array([0.2126, 0.9278]), k / PATHS), random)
    return values.mean(), values.std() / np.sqrt(PATHS)


def main():
    unit = runpy.run_path(str(ROOT.parent / "shared/tools/yardstick.py"))["yardstick_seconds"]()
    with Context.headless() as context:
        sky = Sky(context, ExitStack(), TESTS["HAZE"])
        tables, random = TESTS["Tables"](context, sky), np.random.default_rng(0)
        print("| Sun | Sky: within 3% (worst) | Haze | Its transmittance |\n|---|---|---|---|")
        for elevation, quality in (*TESTS["CASES"], (-3, "final"), (1, "final")):
            parts = TESTS["view_errors"](tables, elevation, 240, quality, steps=400)
            cells = (f"{(e < 0.03).mean():.1%} ({e.max():.1%}) |" for e in parts)
            print(f"| {elevation}, {quality} |", *cells)

        print("\nLuminance against path tracing\n| Sun |", *(f"{name} |" for name in VIEWS))
        for elevation in 60, 20, 3, -2, -5:
            sun, rays = direction(0, elevation), np.array([direction(*view) for view in VIEWS.values()])
            sky.update(sun, ALTITUDE, 0.0)
            tables.finer = sky.finer(QUALITIES["final"].samples)
            ours = tables.read("sky_radiance(p.xyz)", *rays.T) @ [0.2126, 0.7152, 0.0722]
            true, error = np.transpose([luminance(ray, sun, random) for ray in rays])
            print(f"| {elevation} |", *map("{:+.0%} ± {:.0%} |".format, ours / true - 1, error / true))

        start, frames = time.perf_counter(), 300
        for frame in range(frames):
            sky.update(sun, 1000 + frame * 100 / 30, 0.08)
        context.gl.finish()
        print(
            f"\nClimbing at 100 m/s: {(time.perf_counter() - start) / frames / unit:.2f} yardsticks a frame"
        )


if __name__ == "__main__":
    main()
