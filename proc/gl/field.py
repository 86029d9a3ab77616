"""A field's twin, uploaded."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.field.twin import MAX_PARAMETERS, Twin
from proc.gl.context import Context
from proc.gl.program import Program
from proc.gl.textures import texture, uneven

_PAGE = 1024  # texels a side; shaders/field/table.glsl does the addressing


def paged(twin: Twin) -> NDArray[np.int32]:
    """Return the tables end to end, as (pages, rows, columns, 4)."""
    rows = max(1, -(-sum(map(len, twin.tables)) // _PAGE))
    pages, height = -(-rows // _PAGE), min(rows, _PAGE)
    texels = np.zeros((pages * height * _PAGE, 4), np.int32)
    start = 0
    for table in twin.tables:
        texels[start : start + len(table)] = table.view(np.int32)
        start += len(table)
    return texels.reshape(pages, height, _PAGE, 4)


class UploadedField:
    """The table and parameters of a twin, for passes that say ``#include "field"``."""

    def __init__(self, context: Context, twin: Twin) -> None:
        self._context, self._source = context, twin.source
        texels = paged(twin)
        rows = texels.shape[1]
        texels = np.pad(texels, ((0, 0), (0, min(uneven(rows), _PAGE) - rows), (0, 0), (0, 0)))
        self.inputs: dict[str, Any] = {
            "field_table": texture(context.gl, texels.shape[2::-1], 4, texels, dtype="i4", layered=True),
            "FieldParameters": context.gl.buffer(reserve=16 * MAX_PARAMETERS),
        }
        self.move(twin)

    def move(self, twin: Twin) -> None:
        """Take the parameters of the same field, described from another origin."""
        if len(twin.parameters):
            self.inputs["FieldParameters"].write(twin.parameters)

    def program(self, shader: str) -> Program:
        return self._context.program(shader, {"field": self._source})

    def release(self) -> None:
        for resource in self.inputs.values():
            resource.release()

    def __enter__(self) -> "UploadedField":
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()
