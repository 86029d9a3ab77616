from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proc
from proc.io import Points
from proc.scene.camera import Camera, CameraPath, angles
from proc.scene.sun import sun_of
from proc.scene.tables.view import SunTable

GOLDEN = "latitude = 39.742476\nlongitude = -105.1786\n"


@pytest.fixture
def sun(tmp_path):
    def load(keys):
        (tmp_path / "sky.toml").write_text(f"version = 1\n[sun]\n{keys}")
        return proc.load_scene(tmp_path / "sky.toml").sun

    return load


@pytest.mark.parametrize(
    "keys",
    [
        "time = 2003-10-17T12:30:30-07:00",
        'time = "2003-10-17 19:30:30Z"',
        'time = 2003-10-17T13:30:30\nzone = "America/Denver"',
    ],
)
def test_the_example_of_nrel_solar_position_algorithm(sun, keys):
    found = sun(GOLDEN + keys)  # Reda and Andreas 2004, before refraction
    assert (found.azimuth, found.elevation) == pytest.approx((194.34024, 39.87205), abs=0.01)


@pytest.mark.parametrize(
    ("time", "declination"),
    [
        ("2024-03-20T03:06Z", 0),
        ("2024-06-20T20:51Z", 23.438),
        ("2024-09-22T12:44Z", 0),
        ("2024-12-21T09:21Z", -23.438),
    ],
)
def test_at_the_poles_the_sun_stands_at_its_declination_on_equinoxes_and_solstices(sun, time, declination):
    for pole in 1, -1:
        found = sun(f'time = "{time}"\nlatitude = {90 * pole}\nlongitude = 33')
        assert found.elevation == pytest.approx(pole * declination, abs=0.01)


def test_terrain_gives_the_place_and_grid_north():
    from pyproj import Proj

    grid = Proj("EPSG:32612")  # the next zone to the west, whose grid is turned by 3.7 degrees here
    points = Points(np.add(grid(-105.1786, 39.742476), [[-50, -50], [50, 50]]), np.zeros(2), "EPSG:32612")
    table = SunTable(time=datetime(2003, 10, 17, 19, 30, 30, tzinfo=UTC))
    found = sun_of(table, Camera(np.zeros(3), np.ones(3), 40), points)
    turn = np.degrees(np.arctan(np.tan(np.radians(111 - 105.1786)) * np.sin(np.radians(39.742476))))
    assert (found.azimuth, found.elevation) == pytest.approx((194.34024 - turn, 39.87205), abs=0.01)


def test_a_scene_takes_the_place_from_its_data(tmp_path):
    (tmp_path / "golden.csv").write_text("x,y,z\n484600,4399100,1800\n484800,4399300,1830\n")
    keys = {"terrain.read.crs": "EPSG:32613", "sun.time": "2003-10-17T19:30:30Z", "cloud_field": []}
    assert proc.load_scene(tmp_path / "golden.csv", keys).sun.elevation == pytest.approx(39.87, abs=0.02)


def test_an_angle_replaces_that_of_the_time(sun, caplog):
    found = sun(GOLDEN + "time = 2003-10-17T19:30:30Z\nelevation = 3")
    assert (round(found.azimuth), found.elevation) == (194, 3)
    assert "no say in the sun's elevation" in caplog.text


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (GOLDEN + "time = 2003-10-17T12:30:30", "needs one of an offset"),
        (GOLDEN + 'time = 2003-10-17T12:30:30Z\nzone = "UTC"', "needs one of an offset"),
        (GOLDEN + 'time = 2003-10-17\nzone = "UTC"', "not a date and an hour"),
        (GOLDEN + 'time = "noon"', "not a date and an hour"),
        (GOLDEN + "time = 0001-01-01T00:00:00Z", "years 1600 to 2400"),
        (GOLDEN + 'time = 2003-10-17T12:30:30\nzone = "Denver"', 'no time zone "Denver"'),
        (GOLDEN + 'time = 2024-03-31T02:30:00\nzone = "Europe/Zurich"', "change at that time"),
        (GOLDEN, "need a time"),
        ("time = 2003-10-17T12:30:30Z\nlatitude = 4", "both latitude and longitude"),
        ("time = 2003-10-17T12:30:30Z", "needs sun.latitude and sun.longitude"),
    ],
)
def test_a_vague_time_or_place_is_refused(sun, keys, words):
    with pytest.raises(proc.InputError, match=words):
        sun(keys)


def flown(times, positions, targets, count=2000):
    """Return the cameras along a path, and the degrees by which each is turned from the last."""
    keys = [
        Camera(np.array(at, float), np.array(to, float), 40)
        for at, to in zip(positions, targets, strict=True)
    ]
    path = CameraPath(times, keys)
    for time, key in zip(times, keys, strict=True):
        assert np.allclose([path.at(time).position, path.at(time).look_at], [key.position, key.look_at])
    cameras = [path.at(time) for time in np.linspace(times[0], times[-1], count)]
    axes = np.array([camera.axes for camera in cameras])
    return cameras, np.degrees(np.linalg.norm(np.diff(axes, axis=0), axis=2).max(axis=1))


@given(
    st.lists(st.tuples(st.floats(0.1, 30), st.floats(0, 3000), st.floats(2, 3000)), min_size=2, max_size=6)
)
def test_a_path_stays_between_its_keys(keys):
    gaps, east, up = np.transpose(keys)
    times, positions = np.cumsum(gaps), np.column_stack([east, 0 * east, up])
    cameras, _ = flown(times, positions, positions + np.array([0, 900, 0]), 60)
    after = np.searchsorted(times, np.linspace(times[0], times[-1], 60)).clip(1)
    ends, places = positions[[after - 1, after]], np.array([camera.position for camera in cameras])
    assert (ends.min(axis=0) - 1e-6 <= places).all() and (places <= ends.max(axis=0) + 1e-6).all()


@pytest.mark.parametrize(
    ("positions", "targets", "degrees"),
    [
        ([[0, 0, 9]] * 2, [[0, 500, 9], [1, -500, 9]], 180),
        ([[0, 0, 9]] * 2, [[0, 10, 9], [90_000, 0, 9]], 90),
        ([[0, -900, 500], [0, 900, 500]], [[0, 0, 0]] * 2, 180),
    ],
    ids=["about face", "near to far", "over the target"],
)
def test_a_turn_is_even(positions, targets, degrees):
    assert flown([0, 5], positions, targets, 201)[1] == pytest.approx(degrees / 200, rel=0.01)


def test_an_orbit_keeps_its_target_and_leaves_it_without_a_jolt():
    ring = [[0, -900, 300], [900, 0, 300], [0, 900, 300], [-900, 0, 300], [-900, -900, 300]]
    cameras, turns = flown([0, 1, 2, 3, 4], ring, [[0, 0, 0]] * 4 + [[-800, -700, 300]])
    assert not np.any([camera.look_at for camera in cameras[:1499]])
    assert min(np.hypot(*camera.position[:2]) for camera in cameras[:1499]) > 760
    assert angles(cameras[-1].look_at - cameras[-1].position)[1] == pytest.approx(0)
    assert np.abs(np.diff(turns)).max() < 0.01 * turns.max()
    speeds = np.diff([camera.position for camera in cameras], axis=0)
    assert np.abs(np.diff(speeds, axis=0)).max() < 0.01 * np.abs(speeds).max()
