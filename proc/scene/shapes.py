"""The [[shape]] tables of a scene."""

from proc.clouds.body import Body
from proc.scene.description import Description
from proc.scene.document import Document


def shapes_of(description: Description, document: Document) -> list[Body]:
    return []
