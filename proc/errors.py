"""The errors that users see, and the hint for a misspelt name."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake in a file, option or argument. The message names the place and the cause."""


class GLError(RuntimeError):
    """OpenGL or a window is not to be had. The message says how to get one."""


def missing_extra(feature: str, package: str, extra: str) -> InputError:
    """Return the error for a package that only an extra of proc-graphics brings."""
    command = f"{sys.executable} -m pip install {package}"
    return InputError(f'{feature} needs the extra "{extra}" of proc-graphics. Install it with: {command}')


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that names the nearest known word or, when none is near, all of them."""
    names = list(known)
    nearest = get_close_matches(name.lower(), names, n=1)
    if nearest:
        return f'Did you mean "{nearest[0]}"?'
    return f"Choose from: {', '.join(names)}."
