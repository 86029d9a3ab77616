"""Checks a document against the description, and words what is wrong."""

import json
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from proc.errors import InputError, suggestion
from proc.scene.description import VERSION, Description
from proc.scene.document import Document, Keys, dotted

_EXPECTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
    "finite_number": "a finite number",
    "greater_than_equal": "at least {ge:g}",
    "less_than_equal": "at most {le:g}",
    "less_than": "less than {lt}",
    "literal_error": "{expected}",
}


def validated(document: Document) -> Description:
    version = document.keys.get("version")
    if version is not None and (type(version) is not int or version != VERSION):
        newer = type(version) is int and version > VERSION
        advice = "A newer proc wrote it; upgrade to open it." if newer else f"Write version = {VERSION}."
        raise InputError(
            f"{document.place(('version',))}: {_shown(version)} is not a scene version. {advice}"
        )
    try:
        return Description.model_validate(document.keys)
    except ValidationError as error:
        # A misspelt key also makes the right one missing, and the deepest branch of a union fits best.
        errors = sorted(error.errors(), key=lambda e: (e["type"] != "extra_forbidden", -len(e["loc"])))
        keys = tuple(key for key in errors[0]["loc"] if not _is_union_branch(key, errors[0]["type"]))
        raise InputError(f"{document.place(keys)}: {_cause(keys, errors[0])}") from None


def _is_union_branch(key: str | int, kind: str) -> bool:
    return kind != "extra_forbidden" and isinstance(key, str) and key.startswith(("constrained-", "list["))


def _cause(keys: Keys, error: Any) -> str:
    kind, name, limits = error["type"], dotted(keys), error.get("ctx", {})
    if kind == "extra_forbidden":
        return f'there is no key "{name}". {_hint(keys)}'
    if kind == "missing":
        return (
            f"the first line should be version = {VERSION}." if name == "version" else f"{name} is missing."
        )
    if kind == "value_error":
        return f"{name}: {limits['error']}."
    if kind in ("too_short", "too_long"):
        bound = (
            f"at least {limits['min_length']}" if kind == "too_short" else f"at most {limits['max_length']:,}"
        )
        entries = "entry" if bound.endswith(" 1") else "entries"
        return f"{name} must have {bound} {entries}, not {limits['actual_length']}."
    if kind == "list_type" and isinstance(error["input"], dict):
        return f"{name} must be a list of tables: write [[{name}]], with double brackets."
    if kind in _EXPECTED:
        return f"{name} must be {_EXPECTED[kind].format(**limits)}, not {_shown(error['input'])}."
    return f"{name}: {error['msg']}."


def _hint(keys: Keys) -> str:
    """Suggest a key of the same table, or the table in which this key belongs."""
    tables = dict(_tables(Description, ()))
    here = tuple(key for key in keys[:-1] if isinstance(key, str))
    hint = suggestion(str(keys[-1]), tables[here].model_fields)
    homes = [path for path, table in tables.items() if keys[-1] in table.model_fields]
    if len(homes) == 1 and not hint.startswith("Did"):
        return f"It belongs in [{dotted(homes[0])}]." if homes[0] else "It belongs at the top of the file."
    return hint


def _tables(annotation: Any, path: Keys) -> Iterator[tuple[Keys, type[BaseModel]]]:
    for part in get_args(annotation):
        yield from _tables(part, path)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield path, annotation
        for name, field in annotation.model_fields.items():
            yield from _tables(field.annotation, (*path, name))


def _shown(value: Any) -> str:
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 60 else text[:57] + "..."
