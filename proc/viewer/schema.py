"""What each key of a scene may hold, read from the JSON schema of its pydantic table."""

import math
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from proc.interpolate.registry import METHODS, method_class
from proc.scene.description import Description
from proc.scene.document import Keys

_PLACE_LIMIT = 1e9  # three numbers that may be this large are a position


@dataclass(frozen=True)
class Spec:
    """`kind` is number, integer, boolean, string, choice, vector, list, table, union or any."""

    kind: str
    help: str = ""
    default: Any = None
    required: bool = False
    low: float = -math.inf  # of a number, or of a vector's parts
    high: float = math.inf
    choices: tuple[Any, ...] = ()
    fewest: int = 0  # entries of a list or vector
    most: float = math.inf
    parts: tuple["Spec", ...] = ()  # the entry of a list or vector, or the members of a union
    fields: dict[str, "Spec"] = field(default_factory=dict)

    @property
    def is_place(self) -> bool:
        return self.kind == "vector" and self.fewest == 3 and self.high == _PLACE_LIMIT

    @property
    def holds(self) -> "Spec | None":
        """The entry, if this is a list."""
        return self.parts[0] if self.kind == "list" else None

    def member_for(self, value: Any) -> "Spec":
        """Return the member of a union that takes a value; its first one if none does."""
        if self.kind != "union":
            return self
        member = next((part for part in self.parts if part.takes(value)), self.parts[0])
        return replace(member, help=self.help, default=self.default, required=self.required)

    def takes(self, value: Any) -> bool:
        """Whether a value has this type, whatever the limits."""
        match self.kind:
            case "union":
                return any(part.takes(value) for part in self.parts)
            case "list" | "vector":
                fits = isinstance(value, list) and (self.kind == "list" or len(value) == self.fewest)
                return fits and all(map(self.parts[0].takes, value[:3]))
            case "choice":
                return (value.strip().lower() if isinstance(value, str) else value) in self.choices
            case "any":
                return True
        return type(value) in _TYPES[self.kind]


_TYPES: dict[str, tuple[type, ...]] = {
    "number": (int, float),
    "integer": (int,),
    "boolean": (bool,),
    "string": (str,),
    "table": (dict,),
}


class _Lenient(GenerateJsonSchema):
    ignored_warning_kinds = GenerateJsonSchema.ignored_warning_kinds | {"non-serializable-default"}

    def handle_invalid_for_json_schema(self, schema: Any, error_info: str) -> dict[str, Any]:
        return {}


@cache
def spec_of(table: type[BaseModel]) -> Spec:
    schema = table.model_json_schema(schema_generator=_Lenient)
    return _spec(schema, schema.get("$defs", {}))


@cache
def scene_spec(method: str | None = None) -> Spec:
    """The whole scene, with the terrain's methods, and the options of one, which its table leaves open."""
    scene = spec_of(Description)
    terrain = scene.fields["terrain"]
    fields = {**terrain.fields, "method": replace(terrain.fields["method"], kind="choice", choices=METHODS)}
    if method in METHODS:
        fields["options"] = replace(spec_of(method_class(method).Options), help=fields["options"].help)
    return replace(scene, fields={**scene.fields, "terrain": replace(terrain, fields=fields)})


def spec_at(path: Keys) -> Spec:
    spec = scene_spec()
    for key in path:
        spec = spec.parts[0] if isinstance(key, int) else spec.fields[key]
    return spec


def _spec(schema: dict[str, Any], known: dict[str, Any]) -> Spec:
    if "$ref" in schema:
        own = {key: value for key, value in schema.items() if key != "$ref"}
        return _spec(known[schema["$ref"].rpartition("/")[2]] | own, known)
    said = {"help": schema.get("description", ""), "default": schema.get("default")}
    if members := schema.get("anyOf") or schema.get("oneOf"):
        shared = {key: value for key, value in schema.items() if key not in ("anyOf", "oneOf")}
        parts = tuple(_spec(member | shared, known) for member in members if member.get("type") != "null")
        return parts[0] if len(parts) == 1 else Spec("union", parts=parts, **said)
    if "enum" in schema or "const" in schema:
        return Spec("choice", choices=tuple(schema.get("enum") or [schema["const"]]), **said)
    kind = schema.get("type")
    if kind in ("number", "integer"):
        step = 1 if kind == "integer" else 1e-6
        low = schema.get("minimum", schema.get("exclusiveMinimum", -math.inf) + step)
        high = schema.get("maximum", schema.get("exclusiveMaximum", math.inf) - step)
        return Spec(kind, low=low, high=high, **said)
    if kind == "array":
        entry = _spec(schema.get("items") or (schema.get("prefixItems") or [{}])[0], known)
        fewest, most = schema.get("minItems", 0), schema.get("maxItems", math.inf)
        kind = "vector" if entry.kind in ("number", "integer") and fewest == most <= 4 else "list"
        return Spec(kind, low=entry.low, high=entry.high, fewest=fewest, most=most, parts=(entry,), **said)
    if "properties" in schema:
        fields = {
            name: replace(_spec(part, known), required=name in schema.get("required", ()))
            for name, part in schema["properties"].items()
        }
        return Spec("table", fields=fields, **said)
    return Spec(kind if kind in ("boolean", "string") else "any", **said)
