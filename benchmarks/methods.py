"""CPU time and error of each method at its defaults, from many points to a 1024 x 1024 grid.

python benchmarks/methods.py [POINTS [METHOD ...]]
"""

import sys
import time

import numpy as np

import proc

OURS = [name for name in proc.METHODS if name not in ("auto", "layered", "kriging")]
AXIS = np.linspace(0.02, 0.98, 1024)  # inside the hull


def waves(x, y):
    return 100 * np.sin(90 * x + 8 * np.sin(20 * y)) * np.cos(110 * y)


def measured(name, points):
    start = time.process_time()
    values = waves(*points.T)
    field = proc.fit(points, values, name)
    fitted = time.process_time()
    nodes = np.stack(np.meshgrid(AXIS, AXIS), axis=-1)[:: 1 if len(points) > 3000 else 64]
    errors = field(nodes) - waves(nodes[..., 0], nodes[..., 1])
    return fitted - start, time.process_time() - fitted, np.sqrt(np.mean(errors**2))


def main(count=1_000_000, *names):
    points = np.random.default_rng(0).random((int(count), 2))
    print("| Method | Fit (s) | Grid (s) | RMS error |\n|---|---|---|---|")
    for name in names or OURS:
        measured(name, points[:3000])  # compiles
        print("| {} | {:.1f} | {:.1f} | {:.2g} |".format(name, *measured(name, points)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
