"""The controls and the text around the pictures."""
