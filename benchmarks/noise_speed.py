"""Six octaves of 3D noise beside FastNoiseLite, in one run: python benchmarks/noise_speed.py

Needs the `bench` extra. proc takes float64 positions through its public interface and uses all cores;
FastNoiseLite takes float32, laid out for it beforehand, and uses one. Times are the best of a few runs.
"""

import time

import numpy as np
from pyfastnoiselite.pyfastnoiselite import FastNoiseLite, FractalType, NoiseType

from proc import noise

OCTAVES, SIDE, RUNS = 6, 128, 5
CELL = 64  # nodes: the finest octave then has two to a cell
KINDS = {
    noise.Perlin: NoiseType.NoiseType_Perlin,
    noise.Value: NoiseType.NoiseType_Value,
    noise.Simplex: NoiseType.NoiseType_OpenSimplex2,
    noise.Cellular: NoiseType.NoiseType_Cellular,
}
POINTS = np.random.default_rng(0).uniform(-1000, 1000, (1_000_000, 3))
NODES = np.indices((SIDE,) * 3)[::-1].reshape(3, -1).T


def timed(function):
    wall, cpu = time.perf_counter(), time.process_time()
    function()
    return time.perf_counter() - wall, time.process_time() - cpu


def compare(kind, cell, on_grid, runs):
    peer = FastNoiseLite(1)
    peer.noise_type, peer.fractal_type = KINDS[kind], FractalType.FractalType_FBm
    peer.fractal_octaves, peer.frequency = OCTAVES, 1 / cell
    coordinates = np.ascontiguousarray((NODES if on_grid else POINTS).T, np.float32)
    field = noise.Fractal(kind(3, seed=1), OCTAVES, 1 / cell)

    def ours():
        return field.grid((SIDE,) * 3, (0, 0, 0, *[SIDE - 1] * 3)) if on_grid else field(POINTS)

    ours()  # compiles
    times = [(timed(ours), timed(lambda: peer.gen_from_coords(coordinates))) for _ in range(runs)]
    (wall, cpu), (peer_wall, peer_cpu) = np.min(times, axis=0) * 1e9 / coordinates.shape[1]
    where = f"{SIDE}^3 grid, first cell {cell} nodes" if on_grid else "a million points"
    figures = f"{wall:.0f} | {peer_wall:.0f} | {peer_wall / wall:.1f} | {peer_cpu / cpu:.1f}"
    print(f"| {kind.__name__}, {where} | {figures} |")


def main():
    print("| Case | proc, ns a point | FastNoiseLite | Times as fast | The same in CPU time |")
    print("|---" * 5 + "|")
    compare(noise.Perlin, CELL, False, RUNS)
    for cell in CELL, 4 * CELL, CELL // 4:
        compare(noise.Perlin, cell, True, RUNS)
    for kind in list(KINDS)[1:]:
        compare(kind, CELL, False, 2)


if __name__ == "__main__":
    main()
