"""The domain that K and the roof define, and its mesh."""
