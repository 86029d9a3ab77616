"""On real clusters, which these tests start on the loopback interface."""

import os
import signal
import socket
import sys
from contextlib import contextmanager
from pathlib import Path

import cloudpickle
import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster

import proc
from proc import cluster, progress
from proc.checks import seed_number
from proc.io import gridding
from proc.render import sequence

PRIVATE = {
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def client():
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "5s"}),  # so long it calls on a dead worker
        LocalCluster(n_workers=2, **PRIVATE) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def survey(monkeypatch):
    monkeypatch.setattr("proc.io.grid._STRIP_NODES", 1200)
    lon, lat = np.random.default_rng(2).uniform([7, 46], [7.06, 46.03], (40, 2)).T
    rows = np.column_stack([lon, lat, 900 + 200 * np.sin(90 * lon) + 3000 * (lat - 46)])
    np.savetxt("survey.csv", rows, delimiter=",", header="lon,lat,z", comments="")
    return Path("survey.csv")


@contextmanager
def killing_a_worker(client, after):
    """Kill the worker that holds the most, once `after` steps are done."""
    client.wait_for_workers(2)
    pids, steps = client.run(os.getpid), []

    def advance(count):
        steps.append(count)
        if len(steps) == after:
            held = client.has_what()
            os.kill(pids[max(held, key=lambda worker: len(held[worker]))], signal.SIGKILL)

    @contextmanager
    def listener(label, total):
        yield advance if label in ("Gridding", "Frames") else lambda count: None

    with progress.listening(listener):
        yield
    assert len(steps) > after + 4  # more than were under way
    assert set(client.run(os.getpid, on_error="ignore").values()) != set(pids.values())


def test_a_grid_is_the_same_to_the_bit_though_a_worker_dies(client, survey):
    options = {"method": "kriging", "variance": True, "size": [90], "out_crs": "input"}
    gridding.run(gridding.Job(survey, Path("alone.tif"), **options))
    with cluster.using(None, client.scheduler.address), killing_a_worker(client, after=3):
        gridding.run(gridding.Job(survey, Path("shared.tif"), **options))
    assert Path("shared.tif").read_bytes() == Path("alone.tif").read_bytes()
    assert not any(client.run(lambda: len(cluster._unpacked)).values())


def test_frames_are_the_same_though_a_worker_dies(client, sky):
    def job(name):
        return sequence.Job(sky, Path(name), (48, 27), "interactive", frames=8)

    sequence.run(job("alone.png"))
    with cluster.using(None, client.scheduler.address), killing_a_worker(client, after=1):
        sequence.run(job("shared.png"))
    alone, shared = (
        [path.read_bytes() for path in sorted(Path().glob(name))] for name in ("alone*", "shared*")
    )
    assert shared == alone and len(set(alone)) == 8


def test_a_mistake_in_a_worker_comes_back_as_it_is(client):
    with cluster.using(None, client.scheduler.address), pytest.raises(proc.InputError, match="seed must be"):
        list(cluster.mapped(seed_number, [1, -1]))


def test_a_lost_scheduler_is_a_message(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 2)
    with (
        LocalCluster(n_workers=1, processes=False, protocol="tcp://", **PRIVATE) as local,
        cluster.using(None, local.scheduler_address),
    ):
        results = cluster.mapped(abs, range(-99, 0))
        assert next(results) == 99
        local.close()
        with pytest.raises(proc.InputError, match="cluster was lost"):
            list(results)


def test_local_workers_leave_no_seams(command, survey):
    command("grid", survey, "-o", "tiled.npy", "--method", "linear", "--size", 60, "--workers", 1)
    data, tiled = proc.read_points(survey), np.load("tiled.npy")
    assert tiled == pytest.approx(proc.fit(data.positions, data.values, "linear").grid(tiled.shape), abs=1e-9)


@pytest.mark.parametrize("method", [name for name in proc.METHODS if name != "auto"])
def test_every_fit_survives_the_way_to_a_worker(method):
    positions = np.random.default_rng(0).random((25, 2))
    fit = proc.fit(positions, np.sin(4 * positions[:, 0]) + positions[:, 1], method)
    expected = fit.grid((7, 9))
    assert np.array_equal(cloudpickle.loads(cloudpickle.dumps(fit)).grid((7, 9)), expected)


def test_a_scene_survives_the_way_to_a_worker(hill, clouds):
    scene = proc.load_scene(clouds, {"terrain.source": "hill.tif"})
    copy = cloudpickle.loads(cloudpickle.dumps(scene))
    assert np.array_equal(copy.terrain.height.grid((5, 6)), scene.terrain.height.grid((5, 6)))
    assert np.array_equal(copy.banks[0].clouds[0].grid((4, 5, 6)), scene.banks[0].clouds[0].grid((4, 5, 6)))


def test_refusals(command, survey, monkeypatch):
    def said(*arguments):
        return command("grid", survey, "-o", "a.tif", *arguments, fails=True)

    assert "from 1 to 256" in said("--workers", 0)
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.2)
    with socket.socket() as ours:  # bound, so that nothing else can be there, and not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert "not both" in said("--workers", 2, "--scheduler", address)
        assert "no Dask scheduler answers" in said("--scheduler", address)
    assert "the address is empty" in said("--scheduler", "")

    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install distributed" in said("--workers", 2)
    command("grid", survey, "-o", "a.tif", "--method", "nearest", "--size", 40)
