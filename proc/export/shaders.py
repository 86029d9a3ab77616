"""A field as GLSL that needs nothing of proc: one file of text, and at most one texture."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from proc.checks import Floats, finite_array
from proc.errors import InputError
from proc.export.delivery import Delivery, delivering
from proc.export.job import Job
from proc.export.subject import Subject
from proc.field import Field
from proc.field.twin import Twin, describe, padded
from proc.gl.field import paged
from proc.gl.source import assemble
from proc.io.raw import write_raw

# The names that the library declares at the top level: functions, constants, uniforms, types and macros.
_DECLARED = re.compile(r"^(?:#define|struct|(?:const |uniform )?\w+) (\w+)", re.MULTILINE)
_PARAMETER = re.compile(r"field_(floats|ints)\((\d+)\)")

_INTERFACE = """
// The value, then the gradient. Detail finer than `footprint` fades out; 0 gives the exact field.
vec4 {name}_sample({position} position, float footprint) {{
    return {name}_lib_field(vec4(position, {zeros}footprint)) + vec4({level}, 0.0, 0.0, 0.0);
}}

float {name}_value({position} position) {{
    return {name}_sample(position, 0.0).x;
}}
"""

_INTERFACE_4D = """
// The value, then the gradient in space; `rate` is that along the fourth axis. Detail finer than
// `footprint` fades out; 0 gives the exact field.
vec4 {name}_sample(vec4 position, float footprint, out float rate) {{
    {name}_lib_Result4 result = {name}_lib_field({name}_lib_Position4(position, footprint));
    rate = result.gradient.w;
    return vec4(result.value + {level}, result.gradient.xyz);
}}

vec4 {name}_sample(vec4 position, float footprint) {{
    float rate;
    return {name}_sample(position, footprint, rate);
}}

float {name}_value(vec4 position) {{
    return {name}_sample(position, 0.0).x;
}}
"""


def export_glsl(
    field: Field, path: str | os.PathLike[str], origin: ArrayLike | None = None
) -> dict[str, Any]:
    """Write a field as standalone GLSL 330, with its texture and a manifest beside it. Return the manifest.

    For ``ground.glsl`` the functions are `ground_value` and `ground_sample`. They take positions
    relative to `origin`, by default the middle of the field's bounds, or zero if it has none.
    """
    if not isinstance(field, Field) or not isinstance(path, str | os.PathLike):
        raise InputError(f"export_glsl takes a Field and then a path, not a {type(field).__name__} first.")
    if origin is None:
        origin = np.reshape(field.bounds or np.zeros(2 * field.dim), (2, -1)).mean(axis=0)
    centre = finite_array("origin", origin)
    if centre.shape != (field.dim,):
        raise InputError(f"origin must be {field.dim} numbers for this field, not shape {centre.shape}.")
    with delivering(Path(path), "shader") as delivery:
        _write(field, centre, delivery)
    return delivery.facts


def export_shader(job: Job, subject: Subject, delivery: Delivery) -> None:
    if job.of_clouds:
        if job.cloud is None and len(subject.description.cloud) != 1:
            raise InputError(f"{job.output}: a shader holds one [[cloud]]. Name it, as in --part cloud.0.")
        _write(subject.cloud(job.cloud or 0), subject.origin, delivery)
        delivery.lines.append("The value is above zero inside the cloud, and about the depth in metres.")
    else:
        _write(subject.height, subject.origin[:2], delivery)
        delivery.facts["bounds"] = list(subject.bounds)
        subject.tell_truth(delivery, subject.bounds)
    subject.tell_origin(delivery)


def _write(field: Field, origin: Floats, delivery: Delivery) -> None:
    twin, name = describe(field, origin), _identifier(delivery.output.stem)
    library = _prefixed(_library(twin), name)
    notes = [
        f"A {field.dim}D field, exported by proc. Paste or include it after #version 330 or later.",
        f"Call {name}_value or {name}_sample, at the end, with positions relative to {origin.tolist()}.",
    ]
    textures = []
    if f"{name}_table" in library:
        texels = paged(twin)
        table = delivery.claim("table", delivery.output.with_name(f"{delivery.output.name}.bin"))
        write_raw(table, texels)
        size = list(texels.shape[2::-1])
        textures.append(
            {"uniform": f"{name}_table", "file": table.name, "target": "TEXTURE_2D_ARRAY", "size": size}
            | {"format": "RGBA32I", "filter": "NEAREST"}
        )
        notes.append(
            f"Bind the .bin file to {name}_table: an RGBA32I array texture of {size}, NEAREST filter."
        )
    position = "float" if field.dim == 1 else f"vec{field.dim}"
    interface = (_INTERFACE_4D if field.dim == 4 else _INTERFACE).format(
        name=name, position=position, zeros="0.0, " * (3 - field.dim), level=_float(twin.level)
    )
    text = "".join(f"// {note}\n" for note in notes) + library + interface
    write_raw(delivery.output, np.frombuffer(text.encode(), np.uint8))
    delivery.facts |= {
        "dim": field.dim,
        "origin": padded(origin).tolist(),
        "bounds": field.bounds and list(field.bounds),
        "functions": {"value": f"{name}_value", "sample": f"{name}_sample"},
        "textures": textures,
    }
    delivery.lines += [f"Call float {name}_value({position} position).", *notes[2:]]


def _identifier(stem: str) -> str:
    """Keep only what GLSL allows: no other character of a file's name reaches the shader."""
    name = "_".join(re.findall("[A-Za-z0-9]+", stem[:40]))
    return name if re.match("(?i)(?!gl(_|$))[a-z]", name) else f"field_{name}".rstrip("_")


def _library(twin: Twin) -> str:
    """Return the twin with its includes filled in, and its parameters written out as numbers."""

    def literal(found: re.Match[str]) -> str:
        words = twin.parameters[int(found[2])]
        if found[1] == "ints":
            return f"ivec4({', '.join(map(str, words))})"
        return f"vec4({', '.join(map(_float, words.view(np.float32)))})"

    generated = {"field": _PARAMETER.sub(literal, twin.source), "field/parameters.glsl": ""}
    return assemble("field", generated).text.partition("\n")[2]


def _float(value: float) -> str:
    with np.errstate(over="ignore"):
        single = np.float32(value)
    return str(single) if np.isfinite(single) else f"intBitsToFloat({single.view(np.int32)})"


def _prefixed(library: str, name: str) -> str:
    """Rename all that the library declares, so that it can share a shader with anything, other fields too."""
    names = {word: f"{name}_lib_{word}" for word in _DECLARED.findall(library)}
    names["field_table"] = f"{name}_table"
    return re.sub(r"(//.*)|\w+", lambda found: names.get(found[0], found[0]), library)
