"""A scene in a window."""
