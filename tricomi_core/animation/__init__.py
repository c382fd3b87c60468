"""A study of one or two fields as a single file that plays: a page with sliders, or a GIF."""
