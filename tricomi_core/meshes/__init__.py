"""Meshes of the domain: their generation, their grading and refinement, and their cells."""
