"""A sequence that is interrupted goes on where it stopped, and only if nothing has changed."""

from dataclasses import replace
from pathlib import Path

import pytest

import proc
from proc.render import sequence
from proc.render.journal import fingerprint
from proc.render.painter import Painter
from proc.render.studio import Studio


@pytest.fixture(scope="module")
def studio():
    made = Studio("interactive")
    yield made
    made.context.release()


@pytest.fixture
def run(monkeypatch, sky, studio):
    """Write four frames, maybe stopping after some, and return the times that were drawn."""
    write = Painter.write
    monkeypatch.setattr(Painter, "open", lambda painter: studio)

    def run(name, stop=None, **changes):
        drawn = []

        def spy(painter, time, paths):
            if len(drawn) == stop:
                raise KeyboardInterrupt
            drawn.append(time)
            write(painter, time, paths)

        monkeypatch.setattr(Painter, "write", spy)
        job = replace(sequence.Job(sky, Path(name), (32, 18), "interactive", frames=4, fps=8), **changes)
        try:
            sequence.run(job)
        except KeyboardInterrupt:
            assert len(drawn) == stop
        return [round(8 * time) for time in drawn]

    return run


def contents(pattern):
    return [path.read_bytes() for path in sorted(Path().glob(pattern))]


@pytest.mark.parametrize("suffix", [".png", ".exr", ".mp4"])
def test_a_resumed_sequence_is_the_same_as_one_drawn_at_once(run, suffix):
    assert run(f"whole{suffix}") == [0, 1, 2, 3]
    assert [run(f"parts{suffix}", stop) for stop in (1, 2, None)] == [[0], [1, 2], [3]]
    assert contents("parts*") == contents("whole*") != []
    assert not list(Path().glob(".*"))


def test_frames_that_were_changed_or_lost_are_drawn_again(run):
    run("a.png", 3)
    Path("a_0000.png").unlink()
    Path("a_0002.png").write_bytes(Path("a_0001.png").read_bytes())
    assert run("a.png") == [0, 2, 3]


@pytest.mark.parametrize(
    "change", [{"overrides": {"sun.elevation": 9}}, {"size": (34, 18)}, {"quality": "high"}]
)
def test_other_settings_start_again(run, change):
    run("a.mp4", 2)
    assert run("a.mp4", 1, **change) == [0]
    assert len(list(Path(".a.mp4.resume").glob("*.png"))) == 1


def test_frames_left_by_a_longer_sequence_are_named(run, caplog):
    run("a.png")
    assert run("a.png", frames=2) == [0, 1]
    assert "a_0002.png and any after it" in caplog.text


def test_a_change_in_the_data_shows_in_the_fingerprint_and_a_comment_does_not():
    marks = []
    for comment, height in ("", 5), ("# again", 5), ("", 6):
        Path("a.toml").write_text(f'version = 1\nterrain = {{ source = "a.csv", detail = 0 }}\n{comment}')
        Path("a.csv").write_text(f"x,y,z\n0,0,1\n90,0,3\n0,90,{height}\n")
        marks.append(fingerprint(proc.load_scene("a.toml"), ()))
    assert marks[0] == marks[1] != marks[2]


def test_a_path_through_a_hill_gets_a_warning(run, caplog):
    run("a.png", 0, overrides={"terrain.noise": {"base": 2000}})
    assert "the camera is under the ground. Add a higher key" in caplog.text
