"""The menus and tools above the picture, and the timeline and status below it."""

from collections.abc import Callable
from functools import partial

from proc.render.quality import QUALITIES
from proc.viewer.commands import Command, Commands
from proc.viewer.controls import Controls
from proc.viewer.display import Display
from proc.viewer.forms import tooltip
from proc.viewer.overlays import VIEWS
from proc.viewer.session import Session
from proc.viewer.theme import ACCENT, WARNING, packed
from proc.viewer.toolkit import icons, imgui

Action = Callable[[], object]

_TOOLS = {
    "Move points": (icons.ICON_FA_ARROWS_UP_DOWN_LEFT_RIGHT, "Move"),
    "Add ground points": (icons.ICON_FA_MOUNTAIN, "Add ground"),
    "Add cloud points": (icons.ICON_FA_CIRCLE_PLUS, "Add to cloud"),
    "New cloud": (icons.ICON_FA_CLOUD, "New cloud"),
}
_WIDE = 960.0  # from this width on, buttons have words
_STATUS_WIDTH = 200.0
_SHORTEST_TIMELINE_S = 20.0


def top(commands: Commands, controls: Controls, display: Display) -> Action | None:
    """Draw inside a menu bar, and return what was chosen."""
    chosen: Action | None = None
    menus, wide = commands.menus(), imgui.get_io().display_size.x >= _WIDE
    for title, listed in menus.items():
        if imgui.begin_menu(title):
            for command in listed:
                if imgui.menu_item_simple(
                    command.name, command.keys.partition(" ")[0], command.checked, command.enabled
                ):
                    chosen = command.run
            imgui.end_menu()

    def button(icon: str, words: str, command: Command) -> None:
        nonlocal chosen
        imgui.push_style_color(imgui.Col_.button, ACCENT if command.checked else (0, 0, 0, 0))
        imgui.begin_disabled(not command.enabled)
        if imgui.button(f"{icon}  {words}" if wide and words else icon):
            chosen = command.run
        imgui.end_disabled()
        imgui.pop_style_color()
        tooltip(command.name + f" ({command.keys.partition(' ')[0]})" * bool(command.keys))

    imgui.separator()
    for icon, command in zip(
        (icons.ICON_FA_ROTATE_LEFT, icons.ICON_FA_ROTATE_RIGHT), menus["Edit"], strict=False
    ):
        button(icon, "", command)
    imgui.separator()
    for command in menus["Edit"]:
        if command.name in _TOOLS:
            button(*_TOOLS[command.name], command)
    imgui.separator()
    overlays = display.overlays
    imgui.set_next_item_width(140)
    if imgui.begin_combo("##view", VIEWS[overlays.view]):
        for view, name in VIEWS.items():
            overlays.view = view if imgui.selectable(name, view == overlays.view)[0] else overlays.view
        imgui.end_combo()
    button(
        icons.ICON_FA_IMAGE,
        "Render",
        Command("Render this view at final quality", "Ctrl+R", commands.ask_where_to_render),
    )
    if controls.moved_sun:
        imgui.push_style_color(imgui.Col_.text, WARNING)
        button(
            icons.ICON_FA_SUN,
            "Keep this sun",
            Command("Write the sun that you moved into the scene", "", commands.keep_sun),
        )
        imgui.pop_style_color()
    return chosen


def bottom(commands: Commands, session: Session, controls: Controls, display: Display) -> Action | None:
    side, shot = imgui.get_frame_height(), controls.shot
    if imgui.button(
        f"{icons.ICON_FA_PAUSE if controls.playing else icons.ICON_FA_PLAY}###play", (1.3 * side, side)
    ):
        controls.playing = not controls.playing
    imgui.same_line()
    chosen: Action | None = commands.add_keyframe if imgui.button(f"{icons.ICON_FA_VIDEO} +") else None
    tooltip("Add a camera keyframe (K)")
    imgui.same_line()
    times = [key.time for key in session.scene.description.camera.path]
    end = max(1.25 * session.scene.duration, _SHORTEST_TIMELINE_S, shot.time)
    imgui.set_next_item_width(max(imgui.get_content_region_avail().x - _STATUS_WIDTH, 60))
    changed, time = imgui.slider_float("##time", shot.time, 0, end, "%.1f s")
    if changed:
        near = [key for key in times if abs(key - time) < end / 150]
        controls.seek(near[0] if near else min(max(time, 0.0), 1e6))
    low, high, pen = imgui.get_item_rect_min(), imgui.get_item_rect_max(), imgui.get_window_draw_list()
    for key in times[:: len(times) // 200 + 1]:
        if key >= 0:
            pen.add_ngon_filled(
                (low.x + 6 + (high.x - low.x - 12) * key / end, (low.y + high.y) / 2),
                4.5,
                packed(*WARNING),
                4,
            )
    imgui.same_line()
    return _status(session, display) or chosen


def _status(session: Session, display: Display) -> Action | None:
    job, canvas, side = (
        session.worker.running or display.overlays.worker.running,
        display.canvas,
        imgui.get_frame_height(),
    )
    if display.still:
        imgui.progress_bar(display.still.share, (-side - 6, 0), "Rendering")
        imgui.same_line()
        return (
            partial(setattr, display, "still", None)
            if imgui.button(icons.ICON_FA_XMARK, (side, side))
            else None
        )
    if job and job.is_slow:
        imgui.progress_bar(
            -imgui.get_time() if job.share is None else job.share, (-1, 0), job.label or "Building"
        )
        return None
    task = display.task
    words = {"": "final", "sharp": "draft", "detail": "draft", "finest": "high"}.get(
        task
    ) or f"{task} {canvas.refined(QUALITIES[task]):.0%}"
    speed = f"{1e3 * canvas.frame_s:.0f} ms at {canvas.scale:.0%}   ·   " if canvas.frame_s else ""
    imgui.text_disabled(speed + words)
    tooltip("The time and size of the last moving frame, and how far the picture is refined")
    return None
