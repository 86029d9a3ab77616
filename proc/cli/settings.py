"""Values as they are typed on a command line."""

import re
import tomllib
from typing import Any

from proc.errors import InputError


def setting(pair: str) -> tuple[str, Any]:
    """Read KEY=VALUE. The value is TOML or, where it is not, plain text."""
    key, equals, text = pair.partition("=")
    if not equals or not key.strip():
        raise InputError(f'--set takes KEY=VALUE, not "{pair}".')
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), text.strip()


def frame_size(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*0*([1-9][0-9]{0,8})\s*[xX\u00d7]\s*0*([1-9][0-9]{0,8})\s*", text)
    if not found:
        raise InputError(f'--size must be WIDTHxHEIGHT in pixels, as in 1280x720, not "{text}".')
    return int(found[1]), int(found[2])
