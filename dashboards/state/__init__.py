"""One visitor's state, and the ways to set it: options, links and lessons."""
