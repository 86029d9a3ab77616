"""The tables of a scene file, by subject. A key's description is its help in the editor."""
