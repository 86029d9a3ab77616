import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proc
from proc.bundled import SCENES, scene_names
from proc.scene.document import Document
from proc.scene.validation import validated

# Every key of version 1. It must open for ever, with the same meaning.
VERSION_1 = """
version = 1

[terrain]
source = "survey.csv"
read = { columns = "e,n,h" }
method = "layered"
options = { bias = 0.01 }
detail = 0.5
seed = 3
exaggeration = 1
tree_line = 150
snow_line = 250

[water]
level = 20

[[cloud]]
kind = "cumulus"
points = [[0, 0, 2200], [450, 100, 2500], [200, 0, 3000]]
radius = 400
base = 2000
detail = 0.8
seed = 2

[[cloud_field]]
kind = "cumulus"
count = 5
base = 1500
radius = 200
extent = 20000
seed = 1

[sun]
azimuth = 240
elevation = 25

[sky]
haze = 2

[wind]
speed = 5
azimuth = 270

[camera]
fov = 45
exposure = 0.5

[[camera.path]]
time = 0
position = [0, -6000, 1800]
look_at = [0, 0, 2400]

[[camera.path]]
time = 4
position = [400, -6000, 1800]
look_at = [0, 0, 2400]
fov = 25
"""
SURVEY = "h,n,e\n10,0,0\n300,500,400\n40,1000,0\n20,0,900\n60,1000,900\n"


@pytest.fixture
def scene_file(tmp_path):
    (tmp_path / "survey.csv").write_text(SURVEY)

    def write(text, encoding="utf-8"):
        (tmp_path / "scene.toml").write_text(text, encoding)
        return tmp_path / "scene.toml"

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_version_1_file_opens_whole(scene_file, encoding):
    typed = (
        VERSION_1.replace("\n", "\r\n").replace("haze = ", "haze\u00a0= ").replace("cumulus", "Cumulus", 1)
    )
    scene = proc.load_scene(scene_file("# Sch\u00f6nberg" + typed, encoding))
    assert scene.summary() == {
        "count": 5,
        "min": [0, 0, 10],
        "max": [900, 1000, 300],
        "crs": None,
        "clouds": 6,
        "duration": 4,
    }
    assert scene.terrain.height([400, 500]) == pytest.approx(300, abs=1)
    assert (scene.sun.azimuth, scene.sun.elevation, scene.haze, scene.exposure) == (240, 25, 2, 0.5)
    assert (scene.cover.tree_line, scene.cover.snow_line, scene.cover.water_level) == (150, 250, 20)
    assert np.allclose(scene.wind, [5, 0, 0])
    assert scene.banks[0].clouds[0].base == 2000
    midway = scene.camera.at(2)
    assert np.allclose([*midway.position, midway.fov], [200, -6000, 1800, 35])
    assert np.allclose(scene.camera.at(99).position, [400, -6000, 1800])


@pytest.mark.parametrize("name", scene_names())
def test_bundled_scenes_need_no_other_file(name):
    assert proc.load_scene(name).files == (SCENES / f"{name}.toml",)


def test_the_alpine_flight_lasts_and_stays_in_the_air():
    scene = proc.load_scene("alpine")
    places = np.array([scene.camera.at(time).position for time in np.linspace(0, scene.duration, 100)])
    assert scene.duration >= 10
    assert (places[:, 2] - scene.terrain.height(places[:, :2])).min() > 100


def test_overrides_reach_tables_lists_and_absent_keys(scene_file):
    overrides = {
        "sun.elevation": np.float32(5),
        "cloud[0].seed": 9,
        "cloud.1.points": [(9000, 0, 900)],
        "cloud_field": [],
        "camera.position": (1, 2, 3),
    }
    scene = proc.load_scene(scene_file(VERSION_1), overrides)
    assert (scene.sun.elevation, scene.summary()["clouds"], scene.duration) == (5, 2, 0)
    assert scene.camera.at(3).position.tolist() == [1, 2, 3]


def test_moving_the_sun_or_the_camera_leaves_the_clouds_of_a_data_file(tmp_path):
    (tmp_path / "survey.csv").write_text("x,y,z\n0,0,5\n9000,0,50\n0,8000,900\n")
    first, second = (
        proc.load_scene(tmp_path / "survey.csv", {"sun.azimuth": turn, "camera.position": [turn, 0, 900]})
        for turn in (10, 200)
    )
    assert first.banks
    assert [bank.copies for bank in first.banks] == [bank.copies for bank in second.banks]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "elevation = 25",
            "elevaton = 25",
            'line 36: there is no key "sun.elevaton". Did you mean "elevation"?',
        ),
        ("[water]", "[watter]", 'line 15: there is no key "watter". Did you mean "water"?'),
        ("[[cloud]]", "[[clouds]]", 'Did you mean "cloud"?'),
        ("points = ", "point = ", 'Did you mean "points"?'),
        ("fov = 25", "fob = 25", 'line 58: there is no key "camera.path.1.fob". Did you mean "fov"?'),
        ("haze = 2", "snow_line = 2", "It belongs in [terrain]."),
        ("[[cloud]]", "[cloud]", "write [[cloud]], with double brackets"),
        ("elevation = 25", 'elevation = "high"', 'line 36: sun.elevation must be a number, not "high".'),
        ("elevation = 25", "elevation = 125", "sun.elevation must be at most 90, not 125."),
        ("elevation = 25", "elevation = nan", "sun.elevation must be"),
        ("elevation = 25", "elevation 25", "line 36, column 11: this is not valid TOML"),
        ("[450, 100, 2500]", "[450, 100]", "line 20: cloud.0.points.1 must have at least 3 entries, not 2."),
        ("radius = 400", "radius = -4", "line 21: cloud.0.radius must be at least 0.001, not -4."),
        ("radius = 400", "radius = [1, -2, 3]", "cloud.0.radius.1 must be at least"),
        ("radius = 400", "radius = [1, 2]", "line 18: cloud.0: radius must be one number or 3"),
        ("version = 1", "version = 2", "A newer proc wrote it"),
        ("version = 1", "", "the first line should be version = 1."),
        ("time = 4", "time = 0", "the times of the path must increase"),
        ('"layered"', '"layerd"', 'Did you mean "layered"?'),
        ("bias =", "biass =", 'Did you mean "bias"?'),
        ("columns =", "colums =", 'Did you mean "columns"?'),
        ("survey.csv", "nowhere.csv", "line 5: terrain.source: "),
        ("seed = 3", "points = [[0, 0, 0]]", "only one of source, points and noise"),
        ("seed = 3", "seed = " + "[" * 5000 + "]" * 5000, "nest 16 deep at most"),
        ("seed = 3", "a." * 50_000 + "b = 1", "nest 16 deep at most"),
        ("seed = 3", "#" * 9_000_000, "at most 8 MB"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_named_with_its_place(scene_file, old, new, words):
    path = scene_file(VERSION_1.replace(old, new, 1))
    with pytest.raises(proc.InputError) as caught:
        proc.load_scene(path)
    assert str(caught.value).startswith(str(path))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("sun.azimut", 'as overridden: there is no key "sun.azimut". Did you mean "azimuth"?'),
        ("cloud.seed", "as in cloud.0.seed"),
        ("cloud.7.seed", "as in cloud.0.seed"),
        ("version.x", "is a value, not a table"),
        ("sun..x", "is not a key"),
    ],
)
def test_a_bad_override_is_named(scene_file, key, words):
    with pytest.raises(proc.InputError) as caught:
        proc.load_scene(scene_file(VERSION_1), {key: 1})
    assert words in str(caught.value)


WORDS = st.sampled_from(
    sorted({*VERSION_1.replace("[", " ").replace("]", " ").split(), "path", "noise", "1"})
)
VALUES = st.recursive(
    st.one_of(st.booleans(), st.integers(), st.floats(), st.text(max_size=5), st.dates()),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=8,
)


@given(
    st.sampled_from(["terrain", "cloud.0", "camera", "camera.path.1", "sun", "cloud_field.0"]), WORDS, VALUES
)
def test_any_key_and_value_is_taken_as_given_or_refused(table, word, value):
    document = Document(SCENES / "x.toml", tomllib.loads(VERSION_1), VERSION_1)
    try:
        document.override(f"{table}.{word}", value)
        description = validated(document)
    except proc.InputError as error:
        assert table.split(".")[0] in str(error)
    else:
        assert description.model_dump(exclude_unset=True) == document.keys


@pytest.mark.parametrize("key", ["cloud.1.seed", "terrain.noise.relief"])
def test_a_fault_that_an_override_brings_is_not_blamed_on_the_file_alone(scene_file, key):
    with pytest.raises(proc.InputError, match="as overridden"):
        proc.load_scene(scene_file(VERSION_1), {key: 3})


def test_options_are_in_true_heights_whatever_the_exaggeration(scene_file):
    options = {"mean": 120, "sill": 400, "range": 100, "model": "spherical", "nugget": 0}
    keys = {
        "terrain.method": "kriging",
        "terrain.options": options,
        "terrain.detail": 0,
        "terrain.exaggeration": 5,
    }
    scene = proc.load_scene(scene_file(VERSION_1), keys)
    assert scene.terrain.height([200, 250]) == pytest.approx(20 + 5 * (120 - 20))


@pytest.mark.parametrize(
    ("position", "words"), [([400, 500, 100], "under the ground"), ([5e5, 5e6, 900], "km from")]
)
def test_a_misplaced_camera_gets_a_warning(scene_file, caplog, position, words):
    proc.load_scene(scene_file(VERSION_1), {"camera": {"position": position, "look_at": np.add(position, 9)}})
    assert words in caplog.text


def test_the_default_camera_takes_in_a_placed_cloud(scene_file):
    cloud = [{"points": [[400, 500, 900]], "radius": 150}]
    camera = proc.load_scene(scene_file(VERSION_1), {"camera": {}, "cloud": cloud}).camera.at(0)
    for point in [400, 500, 1050], [400, 500, 20]:
        _, up, forward = camera.axes @ (point - camera.position)
        assert abs(up) < np.tan(np.radians(20)) * forward


def test_a_scene_is_not_read_as_a_table():
    with pytest.raises(proc.InputError, match="this is a scene"):
        proc.read_points(SCENES / "island.toml")
