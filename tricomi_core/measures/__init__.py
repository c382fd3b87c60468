"""Named numbers that are computed from a solution, each with its error."""
