"""HTML of figures, formulas and pictures, for the page and for files that need no server."""
