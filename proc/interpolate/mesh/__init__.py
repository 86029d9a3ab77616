"""The methods that work on a Delaunay triangulation, and the triangulation itself."""
