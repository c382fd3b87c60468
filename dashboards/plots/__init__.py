"""Figures. They know nothing of the state: arrays go in, and figures are updated in place."""
