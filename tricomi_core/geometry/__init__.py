"""The domain that K and the roof define."""
