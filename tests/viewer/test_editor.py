"""The whole editor without a window, at a tiny size and with small caches."""

import gc
import runpy
import tracemalloc
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pydantic
import pytest
from PIL import Image

import proc
from proc.gl import pacing
from proc.gl.context import Context
from proc.render.quality import QUALITIES
from proc.scene.building import built
from proc.scene.tables.keys import Point, Table
from proc.scene.validation import validated
from proc.viewer import companions, display, forms, groups, navigation, staging
from proc.viewer.schema import scene_spec, spec_of
from proc.viewer.starts import Starts
from proc.viewer.stills import Still
from proc.viewer.toolkit import imgui

Rig = runpy.run_path(str(Path(__file__).with_name("rig.py")))["Rig"]

SIZE = (160, 120)
# A site so small and flat that it is shown enlarged and exaggerated.
SITE = """version = 1
[terrain]
points = [[0, 0, 104], [-300, -300, 100], [300, -300, 101], [-300, 300, 101], [300, 300, 100], [0, -200, 101]]
detail = 0
"""
RIDGES = """version = 1
[terrain]
points = [[-3000, -3000, 0], [3000, -3000, 0], [-3000, 3000, 0], [3000, 3000, 0], [0, -2000, 0], [0, 2000, 0]]
lines = [[[-2000, -1500, 300], [0, 0, 900]], [[0, 0, 900], [2000, 0, 300]]]
detail = 0
[camera]
position = [0, -6000, 1000]
look_at = [0, 0, 700]
"""
SKY = """version = 1
[[cloud]]
points = [[0, 0, 2000], [900, 0, 2000]]
radius = [400, 300]
[wind]
speed = 50
[camera]
position = [0, -5000, 1500]
look_at = [0, 0, 2000]
"""


@pytest.fixture(scope="module")
def context():
    context = Context.headless()
    with pytest.MonkeyPatch.context() as patch:
        small = {"terrain_texels": 96, "cloud_voxels": 3e4, "shadow_texels": 64}
        draft = replace(staging.DRAFT, **small | {"terrain_texels": 64})
        for module in (staging, display):
            patch.setattr(module, "DRAFT", draft)
        for name, quality in (("_QUICK", "interactive"), ("_HIGH", "high"), ("_FINAL", "final")):
            patch.setitem(
                QUALITIES, quality, replace(QUALITIES[quality], **small, samples=1 + (name == "_FINAL"))
            )
            patch.setattr(display, name, QUALITIES[quality])
        yield context
    context.release()


@pytest.fixture
def opened(context, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rigs = []

    def open_scene(text):
        Path("scene.toml").write_text(text)
        rigs.append(Rig(context, "scene.toml", SIZE))
        rigs[0].display.canvas.fixed_scale = 1.0
        return rigs[0]

    with context:
        yield open_scene
        rigs[0].close()


def ground(rig):
    return groups.ground_of(rig.session.state, rig.session.scene)


def skyline(rig, x):
    """The first row of a column that is ground within the site."""
    return int(
        (
            rig.display.canvas.ranges()[:, int(x)] < 3 * rig.editor.controls.reach * rig.session.scene.scale
        ).argmax()
    )


def test_the_ground_follows_a_drag_at_any_scale_and_is_then_refitted(opened):
    rig = opened(SITE)
    scene, start = rig.session.scene, rig.pixel(ground(rig).place(0))
    assert scene.scale > 5 and ground(rig).gain[2] > 5
    rig.move(start)
    rig.button(True)
    rig.move(start - (0, 40))
    assert rig.session.scene is scene
    assert rig.pixel(ground(rig).place(0)) == pytest.approx(start - (0, 40), abs=1)
    assert skyline(rig, start[0]) == pytest.approx(start[1] - 40, abs=3)
    rig.display.changed_at -= 1  # the hand rests: the picture may sharpen, but no cache is refilled
    for rig.display.canvas.scale, works in ((0.5, True), (1.0, False)):
        assert rig.editor.may_work == works
    rig.button(False)
    rig.settle()
    rig.work_until("high")
    assert rig.display.staging.stage.scene is rig.session.scene is not scene
    assert skyline(rig, start[0]) == pytest.approx(start[1] - 40, abs=3)

    rig.keys("2")
    rig.drag(spot := (40, 100))
    assert len(ground(rig).rows) == 7
    assert rig.pixel(ground(rig).place(6)) == pytest.approx(spot, abs=3)
    for chord, count in ("delete", 6), ("ctrl+z", 7), ("ctrl+z", 6), ("ctrl+z", 6):
        rig.keys(chord)
        assert len(ground(rig).rows) == count
    assert not rig.session.unsaved


def test_lines_that_meet_move_together_and_take_new_points(opened):
    rig = opened(RIDGES)
    start = rig.pixel([0, 0, 900])
    summit = skyline(rig, start[0])
    rig.move(start)
    rig.button(True)
    rig.move(start - (0, 25))
    assert skyline(rig, start[0]) == pytest.approx(summit - 25, abs=4)
    rig.button(False)
    west, east = rig.session.state.get(groups.LINES)
    assert west[1] == east[0] and east[0][2] > 1400
    rig.settle()
    assert rig.session.scene.terrain.height(east[0][:2]) == pytest.approx(east[0][2], abs=2)

    rig.keys("ctrl+z")
    rig.settle()
    rig.keys("2")
    rig.drag(rig.pixel([-1000, -750, 600]))
    assert rig.session.state.get((*groups.LINES, 0, 1))[:2] == pytest.approx([-1000, -750], abs=400)
    for left in (2, 1):
        rig.drag(rig.pixel(ground(rig).lines[0].place(0)))
        rig.keys("delete")
        assert len(ground(rig).lines) == left


def test_cloud_points_are_dragged_where_the_wind_has_them_and_added(opened):
    rig = opened(SKY)
    rig.editor.controls.seek(10.0)
    rig.frame()
    start, before = rig.pixel([500, 0, 2000]), rig.picture()
    rig.move(start)
    rig.button(True)
    rig.move(start - (0, 35))
    rig.settle()
    x, y = (start - (0, 35)).astype(int)
    assert (
        rig.picture()[y, x, 0] > before[y, x, 0] + 30
    )  # white where there was blue, with the button still down
    rig.keys("escape")
    rig.button(False)
    assert not rig.session.unsaved and not rig.editor.commands.done

    rig.keys("4")
    rig.drag((25, 25))
    rig.drag((25, 60))
    rig.settle()
    new = np.add(rig.session.scene.placed[1].cloud.points, (500, 0, 0))
    assert np.array([rig.pixel(point) for point in new]) == pytest.approx(
        np.array([[25, 25], [25, 60]]), abs=1
    )


def test_keyframes_a_question_and_a_dropped_file(opened):
    rig = opened(SKY)
    rig.keys("k")
    rig.drag((20, 100), (30, 0))
    turned = rig.editor.controls.shot.camera.position
    rig.keys("k")
    rig.settle()
    assert rig.session.scene.camera.at(0).position == pytest.approx([0, -5000, 1500])
    assert rig.session.scene.camera.at(4).position == pytest.approx(turned, abs=5)

    Path("other.toml").write_text("version = 1\n[sun]\nelevation = 3\n")
    for answer in ("escape", "enter"):
        assert Path("scene.toml").read_text() == SKY
        rig.editor.commands.open(Path("other.toml"))
        rig.frame()
        assert rig.session.path.name == "scene.toml"
        rig.keys(answer)
    rig.until(lambda: rig.editor.controls.shot.sun.elevation == 3)
    assert proc.load_scene("scene.toml").duration == 4


def test_a_still_is_the_final_frame_though_the_view_moves_meanwhile(opened, monkeypatch):
    rig = opened(SKY)
    monkeypatch.setattr(pacing, "_SLICE_S", 0)
    monkeypatch.setattr(pacing, "TILE", 48)
    rig.display.still = Still(rig.session.scene, rig.editor.controls.shot, (96, 64), Path("still.png"))
    pauses = []

    def serve():
        pauses.append(rig.display.still.share)
        if len(pauses) % 25 == 0 or pauses.count(pauses[-1]) == 2:
            rig.keys("d")

    rig.display.work(serve)
    assert len(set(pauses)) > 1
    with proc.Renderer((96, 64), "final") as renderer:
        wanted = renderer.render(rig.session.scene).image
    assert np.abs(np.asarray(Image.open("still.png"), float) - wanted).mean() < 0.5


def test_it_refines_to_final_and_shows_the_debug_views(opened):
    rig = opened(SITE)
    rig.editor.controls.move(
        navigation.orbited(navigation.zoomed(rig.editor.controls.shot.camera, 3), 0, -50)
    )
    rig.frame()
    rig.work_until("")
    assert rig.display.staging.caches is QUALITIES["final"]
    plain, overlays = rig.picture(), rig.display.overlays
    for overlays.view in ("steps", "layers", "variance"):
        rig.frame()
        rig.settle()
        assert np.abs(rig.picture() - plain).mean() > 3
    at_point, between = (
        rig.pixel([*at, rig.session.scene.terrain.height(at)]).astype(int) for at in ([0, -200], [-150, -60])
    )
    assert rig.picture()[at_point[1], at_point[0], 0] < rig.picture()[between[1], between[0], 0] - 40


class Future(Table):
    mood: Literal["calm", "wild"] = pydantic.Field("calm", description="Help")
    share: float = pydantic.Field(0.5, ge=0, le=2)
    spots: list[Point] = pydantic.Field(default_factory=list)
    either: int | list[float] | None = None


def test_a_new_table_is_understood():
    fields = spec_of(Future).fields
    assert (fields["mood"].choices, fields["mood"].help) == (("calm", "wild"), "Help")
    assert (fields["share"].low, fields["share"].high, fields["share"].default) == (0, 2, 0.5)
    assert fields["spots"].holds.is_place
    assert [fields["either"].member_for(value).kind for value in (1, [1.5])] == ["integer", "list"]


def test_every_table_can_be_added_and_every_key_has_a_row(opened, monkeypatch):
    rig = opened(SITE)
    session, tables = rig.session, scene_spec("layered").fields
    state, starts = session.state, Starts(session.state, session.scene, rig.editor.controls.shot)
    for name, spec in tables.items():
        if state.get((name,)) is None and spec.default is None:
            state = state.put((name,), starts.at((name,), spec))
    built(validated(state.document), state.document, session.scene)
    session.history.change(state, "add all")
    monkeypatch.setattr(session, "advance", lambda **options: False)

    drawn, draw = set(), forms.Form._key
    monkeypatch.setattr(
        forms.Form, "_key", lambda form, path, spec: (drawn.add(path), draw(form, path, spec))
    )
    for name in ("tree_node_ex", "collapsing_header"):
        node = getattr(imgui, name)
        monkeypatch.setattr(
            imgui, name, lambda *given, node=node: (imgui.set_next_item_open(True), node(*given))[1]
        )
    rig.keys("tab")
    for name, spec in tables.items():
        for key, part in (spec.holds or spec).fields.items():
            path = (name, *[0] * bool(spec.holds), key)
            assert path in drawn
            if state.get(path) is None and companions.applies(
                state, path
            ):  # one click sets it, and one unsets it
                value = starts.at(path, part)
                after = companions.put(
                    state, path, "a.png" if value == "" and "colour" not in key else value, starts
                )
                validated(after.document)
                validated(companions.put(after, path, None, starts).document)
    assert ("terrain", "options", "basis") in drawn
    assert session.state is state  # looking changes nothing


def test_new_water_shows_and_its_look_costs_no_refit(opened):
    rig = opened(SITE)
    session = rig.session
    form = forms.Form(session.state, session.scene, rig.editor.controls.shot)
    form.add(("water",), scene_spec().fields["water"])
    wet = built(validated(form.state.document), form.state.document)
    assert 0.05 < (wet.terrain.survey[:, 2] < wet.cover.water_level).mean() < 0.3
    for key, refits in ("waves", False), ("level", True):
        document = form.state.put(("water", key), 0.9).document
        assert (built(validated(document), document, wet).terrain is not wet.terrain) == refits


def test_edits_reloads_and_resizes_leave_nothing_behind(opened):
    rig, marks = opened(SKY), []
    for turn in range(5):
        rig.resize((150 - turn, 110))
        rig.drag(rig.pixel([0, 0, 2000]), (turn, -10))
        assert rig.session.unsaved
        rig.keys("ctrl+z")
        Path("scene.toml").write_text(f"{SKY}[sky]\nhaze = {2 + turn % 2}\n")
        rig.session.reload()
        rig.resize(SIZE)
        rig.settle()
        rig.work_until("high")
        gc.collect()
        tracemalloc.start()
        marks.append((rig.gl_objects(), tracemalloc.get_traced_memory()[0]))
    tracemalloc.stop()
    assert marks[-1][0] == marks[1][0] and marks[1][0]["Texture"] > 10
    assert marks[-1][1] - marks[2][1] < 200_000
