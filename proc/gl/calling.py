"""A GLSL function, called on arrays without a window."""

import math
import os
import re
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import moderngl
import numpy as np
from numpy.typing import ArrayLike, NDArray

from proc.errors import GLError, InputError, suggestion
from proc.gl.evaluation import shared_context
from proc.gl.program import Program
from proc.gl.source import Source, assemble, included
from proc.gl.textures import Target, texture

_SIDE = 256  # calls go up in squares of this many a side
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_DEFINITION = re.compile(r"\b(\w+)\s+(\w+)\s*\(([^()]*)\)\s*\{")
_QUALIFIERS = {"in", "const", "highp", "mediump", "lowp"}
_SCALARS = {"float": ("", np.float32), "int": ("i", np.int32), "uint": ("u", np.uint32), "bool": ("b", bool)}
_TYPES: dict[str, tuple[Any, int]] = {
    f"{letter}vec{width}" if width > 1 else scalar: (dtype, width)
    for scalar, (letter, dtype) in _SCALARS.items()
    for width in (1, 2, 3, 4)
}


def call(
    source: str | os.PathLike[str],
    function: str,
    *arguments: ArrayLike,
    uniforms: Mapping[str, Any] | None = None,
) -> NDArray[Any]:
    """Run a GLSL 330 function once for each element of the arrays, and return its results.

    `source` is GLSL text, or the path of a file. It may ``#include`` files beside it, and those of
    the library, such as "noise/perlin.glsl". Parameters and the result are float, int, uint, bool or
    vectors of them. A vector takes up an array's last axis; the other axes broadcast.
    """
    name, files = _files(source)
    try:
        result, parameters, arrays = _matched(assemble(name, files), name, function, arguments)
        main = _main(name, function, result, parameters)
        with shared_context(os.getpid()) as context, ExitStack() as owned:
            program = Program(context.gl, assemble("the call", {**files, "the call": main}))
            owned.callback(program.release)
            return _results(context.gl, program, arrays, result, _uniforms(program, uniforms or {}))
    except GLError as error:
        if "line " not in str(error):  # the driver's fault, not the source's
            raise
        raise InputError(str(error)) from None


def _files(source: object) -> tuple[str, dict[str, str]]:
    """Return the name of the source, and the text of it and of the user's files that it includes."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"source must be GLSL text or a path, not {type(source).__name__}.")
    is_text = isinstance(source, str) and bool(re.search(r"[{#\n]", source))
    name = "source" if is_text else os.fspath(source)
    files = {name: str(source) if is_text else _read(Path(name))}
    folder, waiting = Path(name).parent, [name]
    while waiting:
        for other in included(files[waiting.pop()]):
            if other not in files and (folder / other).is_file():
                files[other] = _read(folder / other)
                waiting.append(other)
    return name, {key: re.sub(r"(?m)^[ \t]*#version.*", "", text) for key, text in files.items()}


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}).") from None


def _matched(
    source: Source, name: str, function: str, arguments: tuple[ArrayLike, ...]
) -> tuple[str, list[str], list[NDArray[Any]]]:
    """Choose the overload that suits the arrays, the widest first. Return its types and the arrays."""
    found = [each for each in _DEFINITION.findall(_COMMENT.sub(" ", source.text)) if each[0] != "else"]
    overloads = [(result, _types(listed)) for result, known, listed in found if known == function]
    if not overloads:
        hint = suggestion(function, [each[1] for each in found]) if found else "It defines none."
        raise InputError(f'{name}: there is no function "{function}". {hint}')
    complaints = []
    for result, types in sorted(overloads, key=lambda each: -sum(_TYPES.get(t, (0, 0))[1] for t in each[1])):
        try:
            if unknown := [kind for kind in (result, *types) if kind not in _TYPES]:
                raise InputError(
                    f'"{unknown[0]}" cannot be passed. Wrap it in a function of scalars and vectors'
                )
            if len(types) != len(arguments):
                raise InputError(f"it takes {len(types)} arguments, not {len(arguments)}")
            return result, types, _broadcast([_array(*pair) for pair in zip(arguments, types, strict=True)])
        except InputError as error:
            complaints.append(f"{result} {function}({', '.join(types)}): {error}.")
    raise InputError(f"{name}: {' '.join(complaints)}")


def _types(listed: str) -> list[str]:
    words = ([word for word in part.split() if word not in _QUALIFIERS] for part in listed.split(","))
    return [" ".join(part[:-1]) + "[]" * ("[" in part[-1]) for part in words if len(part) > 1]


def _array(given: ArrayLike, kind: str) -> NDArray[Any]:
    """Return (..., width)."""
    dtype, width = _TYPES[kind]
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"the rows for {kind} differ in length") from None
    if array.dtype.kind not in "fiub":
        raise InputError(f"{kind} takes numbers, not {array.dtype}")
    if width > 1 and array.shape[-1:] != (width,):
        raise InputError(f"{kind} takes shape (..., {width}), not {array.shape}")
    with np.errstate(all="ignore"):
        typed = array.astype(dtype)
    if dtype is not np.float32 and (typed != array).any():
        raise InputError(f"{kind} cannot hold {array[typed != array].flat[0]}")
    return typed if width > 1 else typed[..., None]


def _broadcast(arrays: list[NDArray[Any]]) -> list[NDArray[Any]]:
    shapes = [array.shape[:-1] for array in arrays]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise InputError(f"the shapes {' and '.join(map(str, shapes))} do not broadcast") from None
    return [np.broadcast_to(array, (*shape, array.shape[-1])) for array in arrays]


def _main(name: str, function: str, result: str, parameters: list[str]) -> str:
    """Values travel as their bits, so that integers, infinities and NaN arrive as they are."""
    passed = []
    for layer, kind in enumerate(parameters):
        bits = f"texelFetch(proc_arguments, ivec3(gl_FragCoord.xy, {layer}), 0)"
        passed.append(f"{kind}({'uintBitsToFloat' * (_TYPES[kind][0] is np.float32)}({bits}))")
    dtype, width = _TYPES[result]
    value = f"{'floatBitsToUint' * (dtype is np.float32)}({function}({', '.join(passed)}))"
    return (
        f'#include "{name}"\nuniform usampler2DArray proc_arguments;\nout uvec4 proc_result;\n'
        f"void main() {{ proc_result = uvec4({value}{', 0u' * (4 - width)}); }}"
    )


def _uniforms(program: Program, given: Mapping[str, Any]) -> dict[str, Any]:
    values = {}
    for name, member in program.members.items():
        if name == "proc_arguments":
            continue
        if name not in given:
            raise InputError(f'The function uses the uniform "{name}". Give its value in uniforms.')
        try:
            array = np.asarray(given[name], float)
            count = member.dimension * member.array_length
            if array.size != count:
                raise ValueError(f"it takes {count} numbers, not {array.size}")
            # A matrix is given by rows, and GL takes it by columns.
            array = array.reshape(-1, *array.shape[-2:]).mT if member.matrix and array.ndim > 1 else array
            plain = (array if member.fmt[-1] == "f" else array.astype(np.int64)).ravel().tolist()
            rows = [tuple(plain[k : k + member.dimension]) for k in range(0, count, member.dimension)]
            entries = rows if member.dimension > 1 else plain
            member.value = values[name] = entries if member.array_length > 1 else entries[0]
        except (TypeError, ValueError, AttributeError, moderngl.Error) as error:
            raise InputError(f'The uniform "{name}" cannot take that value ({error}).') from None
    return values


def _results(
    gl: Any, program: Program, arrays: list[NDArray[Any]], result: str, uniforms: dict[str, Any]
) -> NDArray[Any]:
    (dtype, width), shape = _TYPES[result], arrays[0].shape[:-1] if arrays else ()
    count, layers = math.prod(shape), max(len(arrays), 1)
    rows = [array.reshape(count, array.shape[-1]) for array in arrays]
    bits = np.empty((count, width), np.uint32)
    for start in range(0, count, _SIDE**2):
        batch = min(count - start, _SIDE**2)
        size = (min(batch, _SIDE), -(-batch // _SIDE))
        texels = np.zeros((layers, size[0] * size[1], 4), np.uint32)
        for layer, row in zip(texels, rows, strict=False):
            part = np.ascontiguousarray(row[start : start + batch])
            layer[:batch, : part.shape[1]] = part if part.dtype == bool else part.view(np.uint32)
            layer[batch:] = layer[0]  # zeros might keep the function's loops from ending
        with Target(gl, size, dtype="u4") as target, ExitStack() as owned:
            uploaded = texture(gl, (*size, layers), 4, texels, dtype="u4", layered=True)
            owned.callback(uploaded.release)
            program.draw(target.framebuffer, {**uniforms, "proc_arguments": uploaded})
            bits[start : start + batch] = target.read().reshape(-1, 4)[:batch, :width]
    values = bits.astype(bool) if dtype is bool else bits.view(dtype)
    return values.reshape((*shape, width) if width > 1 else shape)
