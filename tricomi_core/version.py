"""The number of this release. The wheel takes it from here."""

__version__ = "1.1.0"
