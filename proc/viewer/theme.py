"""The editor's type and colours: dark and quiet, so that the picture is the brightest thing."""

from pathlib import Path

from proc.viewer.toolkit import imgui

Colour = tuple[float, float, float, float]

TEXT_SIZE = 14.0
ACCENT: Colour = (0.26, 0.56, 0.92, 1.0)
WARNING: Colour = (1.0, 0.78, 0.35, 1.0)
MUTED: Colour = (0.56, 0.60, 0.66, 1.0)
CARD: Colour = (0.07, 0.08, 0.10, 0.86)
ERROR_CARD: Colour = (0.36, 0.07, 0.08, 0.94)

_FONTS = Path(imgui.__path__[0]).parent / "assets" / "fonts"
_COLOURS: dict[str, Colour] = {
    "text": (0.90, 0.92, 0.95, 1.0),
    "text_disabled": MUTED,
    "window_bg menu_bar_bg title_bg title_bg_active scrollbar_bg": (0.105, 0.115, 0.135, 1.0),
    "popup_bg": (0.13, 0.14, 0.17, 1.0),
    "border separator": (0.23, 0.25, 0.29, 1.0),
    "frame_bg button": (0.175, 0.19, 0.225, 1.0),
    "header": (0.145, 0.16, 0.19, 1.0),
    "frame_bg_hovered button_hovered header_hovered": (0.235, 0.26, 0.31, 1.0),
    "frame_bg_active button_active header_active": (0.22, 0.33, 0.48, 1.0),
    "slider_grab": (0.26, 0.56, 0.92, 0.3),
    "slider_grab_active check_mark plot_histogram": ACCENT,
    "modal_window_dim_bg": (0.0, 0.0, 0.0, 0.45),
}


def apply() -> None:
    io, style = imgui.get_io(), imgui.get_style()
    io.set_ini_filename("")
    io.config_drag_click_to_input_text = True
    io.fonts.add_font_from_file_ttf(str(_FONTS / "Roboto" / "Roboto-Regular.ttf"), TEXT_SIZE + 1)
    merged = imgui.ImFontConfig()
    merged.merge_mode = True
    io.fonts.add_font_from_file_ttf(str(_FONTS / "Font_Awesome_6_Free-Solid-900.otf"), TEXT_SIZE - 2, merged)
    style.frame_rounding = style.grab_rounding = style.popup_rounding = 4
    style.window_border_size, style.scrollbar_size, style.indent_spacing, style.grab_min_size = 0, 10, 10, 8
    style.frame_padding, style.item_spacing = imgui.ImVec2(7, 4), imgui.ImVec2(6, 4)
    style.item_inner_spacing = imgui.ImVec2(3, 4)
    for names, colour in _COLOURS.items():
        for name in names.split():
            style.set_color_(getattr(imgui.Col_, name), imgui.ImVec4(*colour))


def packed(red: float, green: float, blue: float, alpha: float = 1.0) -> int:
    """Return a colour as draw lists take it."""
    return round(255 * red) | round(255 * green) << 8 | round(255 * blue) << 16 | round(255 * alpha) << 24
