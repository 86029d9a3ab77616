"""The panel beside the picture: the selected point, and a section for each table of the scene."""

from dataclasses import replace

from proc.scene.document import Keys
from proc.viewer import groups, keeping, widgets
from proc.viewer.controls import Controls
from proc.viewer.forms import Form, label, small_button, title_of, tooltip
from proc.viewer.groups import GROUND
from proc.viewer.schema import Spec, scene_spec, spec_at
from proc.viewer.sculpting import Sculptor
from proc.viewer.session import Session
from proc.viewer.theme import MUTED
from proc.viewer.toolkit import icons, imgui

WIDTH = 318.0

_FIRST = ("sun", "sky", "terrain", "materials", "water", "cloud")  # at the top, and the first of them open


class Panel:
    def __init__(self, session: Session, controls: Controls, sculptor: Sculptor) -> None:
        self._session, self._controls, self._sculptor = session, controls, sculptor
        self._revealed: Keys = ()

    def draw(self) -> None:
        session, selection = self._session, self._sculptor.selection()
        self._point()
        imgui.begin_child("tables")
        form = Form(session.state, session.scene, self._controls.shot)
        if selection and selection[0].path != self._revealed:
            form.reveal = self._revealed = selection[0].path
        method = session.state.get(("terrain", "method"), spec_at(("terrain", "method")).default)
        tables = scene_spec(method if isinstance(method, str) else None).fields
        for name in sorted(tables, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST)):
            if name != "version":
                imgui.push_id(name)
                self._section(form, name, tables[name])
                imgui.pop_id()
        imgui.end_child()
        if form.change:
            session.history.change(form.state, form.change)
        if form.wants_points:
            self._sculptor.choose("ground" if form.wants_points[0] == GROUND[0] else "sky", form.wants_points)

    def _section(self, form: Form, name: str, spec: Spec) -> None:
        path, flags = (name,), imgui.TreeNodeFlags_
        given = form.state.get(path)
        absent = given is None and spec.default is None
        title = title_of(name) + (f"s ({len(given or [])})" if spec.holds else "")
        if form.reveal[:1] == path:
            imgui.set_next_item_open(True)
            imgui.set_scroll_here_y(0.0)
        imgui.push_style_color(
            imgui.Col_.text, MUTED if absent else imgui.get_style_color_vec4(imgui.Col_.text)
        )
        is_open = imgui.collapsing_header(
            f"{title}###head", flags.allow_overlap | flags.default_open * (name == _FIRST[0])
        )
        imgui.pop_style_color()
        if spec.help:
            tooltip(spec.help)
        if absent or spec.holds:
            if len(given or []) < spec.most and small_button(icons.ICON_FA_PLUS, "Add"):
                form.state = (
                    groups.settled(form.state, self._session.scene) if name == "cloud" else form.state
                )
                form.add(path, spec)
                imgui.get_state_storage().set_bool(imgui.get_id("###head"), True)
        elif spec.default is None and small_button(icons.ICON_FA_TRASH_CAN, "Remove"):
            return form.put(path, None)
        if is_open and not absent:
            form.entries(path, spec) if spec.holds else form.table(path, spec)
            self._extras(form, name)
            imgui.spacing()

    def _extras(self, form: Form, name: str) -> None:
        scene, shot, wide = self._session.scene, self._controls.shot, (-1.0, 0.0)
        if name == "camera" and imgui.button(f"{icons.ICON_FA_CAMERA}  Keep this view", wide):
            form.state, form.change = keeping.with_view(form.state, scene, shot), "keep the view"
        is_noise = scene.terrain and not {"points", "source"} & set(form.state.get(("terrain",), {}))
        if name == "terrain" and is_noise and imgui.button("Turn the noise into points", wide):
            form.state, form.change = groups.noise_as_points(form.state, scene), "turn noise into points"

    def _point(self) -> None:
        """Always of one height, so that picking a point moves nothing below."""
        imgui.begin_child("point", (0, 3 * imgui.get_frame_height_with_spacing() + 2))
        imgui.align_text_to_frame_padding()
        if (selection := self._sculptor.selection()) is None:
            imgui.push_style_color(imgui.Col_.text, MUTED)
            imgui.text_wrapped(
                "Drag a point to shape the land or a cloud: with Shift on the level, with Ctrl up and down. "
                "Ctrl and the wheel resize it."
            )
            imgui.pop_style_color()
            return imgui.end_child()
        (group, index), session = selection, self._session
        owner = " ".join(
            str(key + 1) if isinstance(key, int) else key for key in group.path if key != "points"
        ).replace("terrain lines", "line")
        imgui.text_unformatted(f"{title_of(owner)}, point {index + 1:,} of {len(group.rows):,}")
        deletes = not group.is_lattice and small_button(icons.ICON_FA_TRASH_CAN, "Delete the point (Del)")
        metre = self._controls.reach / 2e3
        imgui.set_next_item_width(imgui.get_content_region_avail().x)
        row = [int(part) if part.is_integer() else part for part in group.rows[index].tolist()]
        if new := widgets.vector(spec_at((*GROUND, 0)), row, metre, locked=2 * group.is_lattice):
            self._sculptor.place(new)
        if (radii := groups.radii_of(session.state, session.scene, group)) is not None:
            label("Radius")
            length = replace(spec_at((*GROUND, 0, 0)), low=1e-3, high=1e7)
            if radius := widgets.number(length, float(radii[index]), metre):
                self._sculptor.resize(group, index, radius=radius)
        imgui.end_child()
        if deletes:
            self._sculptor.delete()
