import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from proc.bundled import SCENES
from proc.scene.document import Document
from proc.scene.rewriting import rewritten
from proc.viewer.history import State

TEXT = """# My scene
version = 1

[terrain]
points = [
    # The valley
    [0, 0, 1e3], [1, 0, 2],  # two of them
    [2, 0, 3],  # a lone one
    # The peak
    [3, 0, 4]
]
detail = 1.10  # rough

# The big one
[[cloud]]
points = [[0, 0, 9], [1, 1, 9]]

# The small one
[[cloud]]
points = [[5, 5, 5]]
seed = 4

# Evening
[sun]
elevation = 5
"""


def edited(text, *edits):
    state = State(Document(Path("scene.toml"), tomllib.loads(text), text))
    for path, value in edits:
        state = state.put(path, value)
    return state.document.keys


@pytest.mark.parametrize(
    ("path", "value", "before", "after"),
    [
        (("terrain", "points", 0), [0, 7.5, 1000.0], "[0, 0, 1e3]", "[0, 7.5, 1e3]"),
        (("terrain", "points", 1), None, " [1, 0, 2],", ""),
        (("terrain", "points", 2), None, "    [2, 0, 3],  # a lone one\n", ""),
        (("terrain", "points", 4), [9, 9, 9], "[3, 0, 4]\n", "[3, 0, 4],\n    [9, 9, 9],\n"),
        (("terrain", "detail"), 2, "1.10  # rough", "2  # rough"),
        (("terrain", "seed"), 3, "# rough\n", "# rough\nseed = 3\n"),
        (("cloud", 0, "points", 1), None, ", [1, 1, 9]", ""),
        (("cloud", 1, "points", 1), [6, 6, 6], "[[5, 5, 5]]", "[[5, 5, 5], [6, 6, 6]]"),
        (("cloud", 1), None, "# The small one\n[[cloud]]\npoints = [[5, 5, 5]]\nseed = 4\n\n", ""),
        (("cloud", 0), None, "# The big one\n[[cloud]]\npoints = [[0, 0, 9], [1, 1, 9]]\n\n", ""),
        (("cloud", 2), {"seed": 1}, "seed = 4\n", "seed = 4\n\n[[cloud]]\nseed = 1\n"),
        (("water",), {}, "elevation = 5\n", "elevation = 5\n\n[water]\n"),
        (("sun",), None, "\n# Evening\n[sun]\nelevation = 5\n", ""),
    ],
)
def test_only_what_was_edited_changes(path, value, before, after):
    assert rewritten(TEXT, edited(TEXT, (path, value))) == TEXT.replace(before, after)


def test_other_spellings_of_tables_are_kept():
    text = "version = 1\nsun.elevation = 5  # low\ncloud = [{ points = [[0, 0, 1]] }]\nwind = { speed = 3 }\n"
    edits = (
        (("sun", "elevation"), 6),
        (("cloud", 0, "seed"), 2),
        (("wind", "azimuth"), 9),
        (("sky", "haze"), 2),
    )
    keys = edited(text, *edits)
    result = rewritten(text, keys)
    assert tomllib.loads(result) == keys
    assert "sun.elevation = 6  # low\ncloud = [{" in result


ROW = st.lists(st.integers(-9, 9) | st.floats(-1e7, 1e7), min_size=3, max_size=3)
EDIT = st.one_of(
    st.tuples(st.tuples(st.just("terrain"), st.just("points"), st.integers(0, 55)), ROW | st.none()),
    st.tuples(st.tuples(st.just("cloud"), st.integers(0, 2)), st.none() | st.just({"points": [[1, 2, 3]]})),
    st.tuples(
        st.tuples(st.just("camera"), st.just("path"), st.integers(0, 3)), st.none() | st.just({"time": 1})
    ),
    st.tuples(
        st.tuples(
            st.sampled_from(["terrain", "camera", "sun", "wind"]), st.sampled_from(["fov", "seed", "read"])
        ),
        st.none() | ROW | st.text(max_size=4) | st.just({"a b": True}),
    ),
    st.tuples(st.tuples(st.sampled_from(["sun", "cloud_field", "camera"])), st.none()),
)


@given(st.lists(EDIT, min_size=1, max_size=8))
def test_any_edits_read_back_and_keep_the_comments_among_the_points(edits):
    text = (SCENES / "alpine.toml").read_text()
    keys = edited(text, *edits)
    result = rewritten(text, keys)
    assert tomllib.loads(result) == keys
    kept = re.findall(r"(?m)^    # .*", text)
    assert kept and re.findall(r"(?m)^    # .*", result) == kept
    assert result.startswith(text.partition("[terrain]")[0])
