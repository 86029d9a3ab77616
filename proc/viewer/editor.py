"""One frame of the editor: input, edits, the picture and the panels. It needs a framebuffer, not a window."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from proc.errors import InputError
from proc.gl.context import Context
from proc.viewer import bars, cards, markers, panel, theme
from proc.viewer.cards import Box
from proc.viewer.commands import Commands
from proc.viewer.controls import Controls
from proc.viewer.display import Display
from proc.viewer.handles import Sight
from proc.viewer.lens import Lens
from proc.viewer.notices import Notices
from proc.viewer.painter import Painter
from proc.viewer.sculpting import Sculptor
from proc.viewer.session import Session
from proc.viewer.toolkit import imgui

_SETTLE_S = 0.2  # of rest before refinement begins
_BUILD_WAIT_S = 0.12  # a build this quick is shown in the frame of its edit
_ROOM = (700, 400)  # the least window in which the panels start out shown
_BAR_PADDING = 5.0

_Flags = imgui.WindowFlags_
_FIXED = (
    _Flags.no_decoration | _Flags.no_move | _Flags.no_bring_to_front_on_focus | _Flags.no_focus_on_appearing
)


class Editor:
    """Feed its input to ImGui. It takes over the `display` that drew the first picture."""

    def __init__(self, context: Context, session: Session, display: Display) -> None:
        self._context, self.session, self.display = context, session, display
        self._imgui = imgui.create_context()
        imgui.set_current_context(self._imgui)
        theme.apply()
        self._painter, self._notices = Painter(context), Notices()
        logging.getLogger("proc").addHandler(self._notices)
        self.controls, self.sculptor = Controls(session.scene), Sculptor(session)
        self.commands = Commands(session, self.controls, self.sculptor, display)
        self._panel = panel.Panel(session, self.controls, self.sculptor)
        self._scene = session.scene
        self.box: Box = (0, 0, 1, 1)  # of the picture in the window

    @property
    def errors(self) -> list[str]:
        return [error for error in (self.session.file_error, self.session.error, self.display.error) if error]

    @property
    def has_input(self) -> bool:
        """Whether events are waiting, which ImGui hands out over several frames."""
        return self._imgui.input_events_queue.size() > 0

    @property
    def is_changing(self) -> bool:
        """Whether the last frame drew a new picture, as the next may well."""
        return self.display.is_fresh

    @property
    def is_waiting(self) -> bool:
        """Whether something on screen will change by itself."""
        busy = self.session.worker.running or self.display.overlays.worker.running or self.display.task
        return bool(busy or self._notices.current() or imgui.get_io().want_text_input)

    @property
    def may_work(self) -> bool:
        """Whether there is time for `display.work`. A draft or a still shares it with a playing clock."""
        task, in_hand = self.display.task, self.sculptor.dragging or self.controls.dragging
        if not task or self.has_input or self.session.worker.running:
            return False
        if in_hand and task not in ("sharp", "high"):  # a resting hand gets a sharp picture, but no long work
            return False
        return time.monotonic() - self.display.changed_at > _SETTLE_S or (
            self.controls.playing and not in_hand and task in ("sharp", "detail", "still")
        )

    def look_at_files(self) -> bool:
        """Reload the scene and the shaders if they have changed, and say so."""
        return not self.sculptor.dragging and self.session.look_at_files() | self.display.look_at_shaders()

    def frame(self, framebuffer: Any, size: tuple[int, int], scale: float, seconds: float) -> None:
        """`size` is in pixels, of which `scale` make one unit of the interface."""
        imgui.set_current_context(self._imgui)
        io = imgui.get_io()
        io.display_size, io.delta_time = imgui.ImVec2(size[0] / scale, size[1] / scale), max(seconds, 1e-4)
        io.display_framebuffer_scale = imgui.ImVec2(scale, scale)
        imgui.new_frame()
        has_keys = not (io.want_text_input or self.commands.dialogs.current or _has_popup())
        self._interface()
        if has_keys:
            self._shortcuts()
        self.controls.advance(seconds, keys=has_keys)
        over = self._mouse()
        self._catch_up()
        left, top, width, height = (round(part * scale) for part in self.box)
        width, height = max(min(width, size[0] - left), 1), max(min(height, size[1] - top), 1)
        shot, cuts = self.controls.shot, self.controls.cuts
        self.display.draw(shot, (width, height), cuts, sculpting=self.sculptor.dragging)
        self._decorate(over)
        imgui.render()
        area = (left, size[1] - top - height, width, height)
        framebuffer.scissor = (0, 0, *size)  # moderngl keeps the size that the window first had
        inputs = {"picture": self.display.canvas.picture.texture, "corner": area[:2]}
        self._context.program("passes/copy.frag").draw(framebuffer, inputs, area)
        self._painter.draw(framebuffer, size)

    def attempt(self, action: Callable[[], Any] | None) -> Any:
        """Run what the user asked for. A refusal becomes a notice."""
        try:
            return action and action()
        except InputError as error:
            logging.getLogger("proc").warning("%s", error)
            return None

    def _interface(self) -> None:
        commands, (width, height) = self.commands, imgui.get_io().display_size
        has_room = width >= _ROOM[0] and height >= _ROOM[1]
        commands.has_panels = has_room if commands.shows_panels is None else commands.shows_panels
        self.box = (0, 0, width, height)
        if commands.has_panels:
            bar, side = round(imgui.get_frame_height() + 2 * _BAR_PADDING), min(panel.WIDTH, width * 3 // 4)
            self.box = (0, bar, width - side, max(height - 2 * bar, 1))
            imgui.push_style_var_y(imgui.StyleVar_.window_padding, _BAR_PADDING)
            _begin("top", (0, 0, width, bar), _Flags.menu_bar, lowered=_BAR_PADDING)
            imgui.pop_style_var()
            if imgui.begin_menu_bar():
                self.attempt(bars.top(commands, self.controls, self.display))
                imgui.end_menu_bar()
            imgui.end()
            imgui.push_style_var_y(imgui.StyleVar_.window_padding, _BAR_PADDING)
            _begin("bottom", (0, height - bar, width - side, bar))
            imgui.pop_style_var()
            self.attempt(bars.bottom(commands, self.session, self.controls, self.display))
            imgui.end()
            _begin("panel", (width - side, bar, side, height - bar))
            self.attempt(self._panel.draw)
            imgui.end()
        if self.session.conflict and not commands.dialogs.current:
            commands.ask_about_conflict()
        self.attempt(commands.dialogs.draw())

    def _shortcuts(self) -> None:
        if imgui.is_key_pressed(imgui.Key.escape, False):
            self.commands.escape()
        if self.sculptor.dragging or imgui.is_any_item_active():
            return
        for listed in self.commands.menus().values():
            for command in listed:
                if command.enabled and any(map(_is_pressed, command.keys.split())):
                    self.attempt(command.run)

    def sight(self) -> Sight:
        scale = self.display.staging.scene.scale
        return Sight(Lens(self.controls.shot.camera, scale, self.box[2:]), self.display.canvas.ranges, scale)

    def _mouse(self) -> np.ndarray | None:
        """Return the mouse's place in the picture, if it is there."""
        io, controls = imgui.get_io(), self.controls
        mouse = np.array([*io.mouse_pos], float) - self.box[:2]
        over = not io.want_capture_mouse and bool(((mouse >= 0) & (mouse < self.box[2:])).all())
        free, sight = over and not controls.dragging, self.sight()
        used = (
            self.attempt(lambda: self.sculptor.point(sight, mouse, controls.shot.time, free=free))
            is not False
        )
        controls.point(self.box[3], free=free and not used)
        if (
            free
            and not used
            and imgui.is_mouse_double_clicked(0)
            and (spot := sight.ground_at(mouse)) is not None
        ):
            controls.move(replace(controls.shot.camera, look_at=spot))
            controls.cuts += 1
        if not (self.sculptor.dragging or imgui.is_any_item_active()):
            self.session.history.seal()
        return mouse if over else None

    def _catch_up(self) -> None:
        session, sculptor = self.session, self.sculptor
        opened = session.advance(
            hold=sculptor.drags_ground, wait_s=_BUILD_WAIT_S * (not self.display.staging.is_nudged)
        )
        if session.scene is not self._scene:
            self._scene = session.scene
            self.controls.follow(session.scene)
        if opened:
            self.controls.reset()
            while sculptor.back_out():
                pass
        self.display.follow(session)

    def _decorate(self, mouse: np.ndarray | None) -> None:
        if self.sculptor.visible:
            sight, pen, (left, top, width, height) = self.sight(), imgui.get_background_draw_list(), self.box
            self.sculptor.look(sight, None if self.controls.dragging else mouse)
            pen.push_clip_rect((left, top), (left + width, top + height))
            markers.draw(self.sculptor, self.session, sight.lens, np.array([left, top], float))
            pen.pop_clip_rect()
        if self.commands.shows_help:
            cards.keys(self.box)
        cards.legend(self.box, self.display.overlays)
        cards.notices(self.box, self._notices.current())
        cards.errors(self.box, self.errors)

    def release(self) -> None:
        logging.getLogger("proc").removeHandler(self._notices)
        self._painter.release()
        self.display.release()
        imgui.destroy_context(self._imgui)


def _begin(name: str, box: Box, flags: int = 0, lowered: float = 0.0) -> None:
    """Begin a window that is part of the layout. Its menu bar can be `lowered` to the middle."""
    imgui.get_background_draw_list().add_rect_filled(
        box[:2], (box[0] + box[2], box[1] + lowered), imgui.get_color_u32(imgui.Col_.window_bg)
    )
    imgui.set_next_window_pos((box[0], box[1] + lowered))
    imgui.set_next_window_size((box[2], box[3] - lowered))
    imgui.push_style_var(imgui.StyleVar_.window_min_size, (1.0, 1.0))
    imgui.begin(name, None, _FIXED | flags)
    imgui.pop_style_var()


def _has_popup() -> bool:
    return imgui.is_popup_open("", imgui.PopupFlags_.any_popup)


def _is_pressed(chord: str) -> bool:
    *modifiers, name = chord.lower().split("+")
    io, key = imgui.get_io(), getattr(imgui.Key, "_" * name.isdigit() + name)
    held = (io.key_ctrl, io.key_shift, io.key_alt)
    return held == ("ctrl" in modifiers, "shift" in modifiers, False) and imgui.is_key_pressed(
        key, name in "zy"
    )
