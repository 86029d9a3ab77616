"""Edits, files and builds, without GL."""

import threading
import time

import numpy as np
import pytest

import proc
from proc import progress
from proc.bundled import SCENES
from proc.viewer import groups, preview
from proc.viewer.session import Session
from proc.viewer.worker import Worker

CLOUD = "version = 1\n[[cloud]]\npoints = [[0, 0, 2000], [500, 0, 2000]]\nradius = [400, 300]\n"


def until(session, condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        session.look_at_files()
        session.advance()
        time.sleep(0.01)


def edit(session, state):
    session.history.change(state, "edit")
    session.history.seal()
    until(session, lambda: session.shown is state or session.error)


def opened(path, text, overrides=None):
    path.write_text(text)
    return Session(proc.load_scene(path, overrides))


def survey(count=300):
    places = np.random.default_rng(0).uniform(0, 900, (count, 2))
    heights = 100 + 4 * np.sin(places[:, 0] / 150) * np.cos(places[:, 1] / 200)
    return np.column_stack([np.add(places, (562_000, 5_117_000)), heights]).round(2)


def test_points_from_a_file_are_saved_beside_it_and_previewed_well(tmp_path):
    rows, data = survey(), tmp_path / "site.csv"
    np.savetxt(data, rows, "%.2f", ",", header="east,north,height", comments="")
    (tmp_path / "site-terrain.csv").write_text("precious")
    original, session = (
        data.read_bytes(),
        Session(proc.load_scene(data, {"terrain.read.crs": "EPSG:32610", "terrain.detail": 0})),
    )
    before, group = session.scene, groups.ground_of(session.state, session.scene)
    assert group.gain[2] > 2  # so gentle a site is exaggerated
    assert before.terrain.height(rows[:, :2]) == pytest.approx(group.places[:, 2], abs=0.05)

    index = int(np.linalg.norm(rows[:, :2] - rows[:, :2].mean(axis=0), axis=1).argmin())
    rows[index] += (3, -2, 2.5)
    edit(session, groups.moved(groups.pinned(session.state, before), group, index, rows[index].tolist()))
    delta = preview.difference(before.terrain.height, group, groups.ground_of(session.state, session.scene))
    around = rows[index, :2] + np.random.default_rng(1).uniform(-50, 50, (500, 2))
    change, lift = session.scene.terrain.height(around) - before.terrain.height(around), 2.5 * group.gain[2]
    assert np.sqrt(np.mean((delta(around) - change) ** 2)) < 0.15 * lift < 0.6 * np.sqrt(np.mean(change**2))

    fitted = session.scene.terrain
    edit(session, session.state.put(("sun", "elevation"), 9))
    assert session.scene.terrain is fitted
    assert not session.has_file
    for _ in range(2):
        session.save(tmp_path / "site.toml")
    assert data.read_bytes() == original
    assert (tmp_path / "site-terrain.csv").read_text() == "precious"
    assert len(list(tmp_path.iterdir())) == 4
    again = proc.load_scene(tmp_path / "site.toml")
    assert np.column_stack([again.points.positions, again.points.values]) == pytest.approx(rows, abs=1e-6)
    assert again.points.crs == "EPSG:32610"
    assert np.array_equal(again.terrain.height(around), fitted.height(around))


def test_a_raster_is_lifted_smoothly_and_saved_as_a_new_one(tmp_path):
    heights = 500 + 300 * np.sin(np.arange(58) / 9) * np.cos(np.arange(39) / 7)[:, None]
    header = "ncols 58\nnrows 39\nxllcorner 1000\nyllcorner 2000\ncellsize 50"
    np.savetxt(tmp_path / "dem.asc", heights, "%.3f", header=header, comments="")
    session = opened(tmp_path / "scene.toml", 'version = 1\n[terrain]\nsource = "dem.asc"\ndetail = 0\n')
    before, group = session.scene, groups.ground_of(session.state, session.scene)
    edit(session, groups.moved(session.state, group, 127, (group.rows[127] + (0, 0, 100)).tolist()))
    session.save()
    saved = proc.read_points(tmp_path / "scene-terrain.tif")
    lift = saved.raster - before.points.raster
    assert saved.bounds == pytest.approx(before.points.bounds)
    assert 90 < lift.max() <= 100.01 and 0.01 < (np.abs(lift) > 0.1).mean() < 0.1
    assert np.linalg.norm(saved.positions[lift.argmax()] - group.rows[127, :2]) < 50
    delta = preview.difference(before.terrain.height, group, groups.ground_of(session.state, session.scene))
    assert delta(saved.positions) == pytest.approx(lift.ravel(), abs=2)


def test_saving_elsewhere_keeps_the_way_to_the_data(tmp_path):
    np.savetxt(tmp_path / "site.csv", survey(20), "%.2f", ",", header="x,y,z", comments="")
    session = opened(tmp_path / "a.toml", 'version = 1\n[terrain]\nsource = "site.csv"  # mine\ndetail = 0\n')
    (tmp_path / "sub").mkdir()
    session.save(tmp_path / "sub/b.toml")
    assert 'source = "../site.csv"  # mine' in (tmp_path / "sub/b.toml").read_text()


def test_a_bundled_scene_a_data_file_and_a_broken_state_are_not_written(tmp_path):
    session = opened(tmp_path / "a.toml", CLOUD)
    for path, words in (SCENES / "new.toml", "bundled scenes"), (tmp_path / "a.csv", "must end in .toml"):
        with pytest.raises(proc.InputError, match=words):
            session.save(path)
        assert not path.exists()
    good = session.scene
    edit(session, session.state.put(("sun", "elevation"), 200))
    assert "at most 90" in session.error and session.scene is good
    with pytest.raises(proc.InputError, match="Not saved"):
        session.save()
    assert (tmp_path / "a.toml").read_text() == CLOUD


def test_a_changed_file_reloads_unless_it_is_broken_or_would_lose_edits(tmp_path):
    path = tmp_path / "a.toml"
    session = opened(path, CLOUD, {"sky.haze": 3})
    path.write_text(CLOUD + "[sun]\nelevaton = 7\n")
    until(session, lambda: session.file_error)
    assert "a.toml, line 6" in session.file_error
    path.write_text(CLOUD + "[sun]\nelevation = 7\n")
    until(session, lambda: session.scene.sun.elevation == 7)
    assert (session.file_error, session.unsaved, session.scene.haze) == ("", False, 3)

    edit(session, session.state.put(("sun", "elevation"), 8))
    path.write_text(CLOUD + "[sun]\nelevation = 19\n")
    until(session, lambda: session.conflict)
    assert session.state.get(("sun", "elevation")) == 8 and session.unsaved
    session.reload()
    assert session.state.get(("sun", "elevation")) == 19 and not session.unsaved
    session.history.undo()
    assert session.state.get(("sun", "elevation")) == 8


def test_radii_and_keyframes_follow_their_points(tmp_path):
    keyframe = "[[cloud.keyframe]]\ntime = 9\npoints = [[0, 50, 2000], [500, 70, 2000]]\n"
    session = opened(
        tmp_path / "a.toml", CLOUD + "clear = [[0, 0, 9], [9, 0, 9]]\nclear_radius = [1, 2]\n" + keyframe
    )
    (cloud, clear), scene = groups.groups_of(session.state, session.scene, 0), session.scene
    assert groups.groups_of(session.state, scene, 8)[0].path == ("cloud", 0, "keyframe", 0, "points")
    more = groups.added(session.state, cloud, [900, 0, 2100], like=1).get(("cloud", 0))
    assert (more["radius"], more["clear_radius"]) == ([400, 300, 300], [1, 2])
    assert more["keyframe"][0]["points"][2] == [900, 70, 2100]
    fewer = groups.removed(session.state, clear, 0).get(("cloud", 0))
    assert (fewer["radius"], fewer["clear_radius"]) == ([400, 300], [2])
    one = groups.removed(session.state, cloud, 0)
    assert groups.removed(one, groups.groups_of(one, scene, 0)[0], 0).get(("cloud",)) is None


def test_long_work_reports_progress_off_this_thread_and_only_the_latest_request_runs():
    worker, halfway, go = Worker(), threading.Event(), threading.Event()

    def slow():
        with progress.task("Fitting", 4) as advance:
            advance(2)
            halfway.set()
            go.wait(300)

    worker.submit(slow)
    assert halfway.wait(300)
    assert (worker.running.label, worker.running.share, worker.finished()) == ("Fitting", 0.5, None)
    worker.submit(lambda: 1 / 0)
    worker.submit(lambda: "last")
    go.set()
    assert worker.finished(300).outdated
    assert (worker.finished(300).result, worker.running) == ("last", None)
