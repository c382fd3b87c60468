"""Sweeps over any numeric field and the space, and the paper's experiments built from them."""
