"""Scenes and fields for other programs: heightmaps, maps, meshes, volumes and shaders."""
