"""Build a field, and get the same numbers from NumPy and from a fragment shader."""

import numpy as np

import proc
from proc.noise import Fractal, Perlin

random = np.random.default_rng(1)
corner = np.array([562_000, 5_117_000])  # UTM
positions = corner + random.uniform(0, 5000, (200, 2))
heights = 900 + 400 * np.sin(positions[:, 0] / 900) * np.cos(positions[:, 1] / 1300)

# Warped noise as detail. The fit takes it off the data first, so the sum still meets each point.
wobble = [150 * Fractal(Perlin(dim=2, seed=seed), octaves=2, frequency=1 / 900) for seed in (1, 2)]
rough = Fractal(Perlin(dim=2, seed=7), octaves=6, frequency=1 / 500).warp(*wobble)
ground = proc.fit(positions, heights, method="layered", detail=60 * rough)
print(ground.summary)

anywhere = corner + random.uniform(0, 5000, (10_000, 2))
print(f"GLSL is within {np.abs(proc.gl.evaluate(ground, anywhere) - ground(anywhere)).max():.2g} m of NumPy")

cloud = proc.Cloud([[0, 0, 2200], [450, 100, 2500], [200, 0, 3000]], radius=400, seed=3)
inside = cloud.grid((48, 48, 48)) > 0
print(
    f"The cloud fills {inside.mean():.0%} of its box; its points lie {cloud(cloud.points).min():.0f} m deep"
)
