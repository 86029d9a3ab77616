"""The Field, its algebra, and the plain data by which it reaches a shader."""

from proc.field.base import Field

__all__ = ["Field"]
