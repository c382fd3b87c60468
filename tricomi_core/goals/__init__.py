"""Finding the values of some fields that meet goals, make a measure least or largest, or fit readings."""
