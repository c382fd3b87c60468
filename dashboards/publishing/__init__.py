"""The lessons as a static site. It records the live page's own figures, for each value of the controls."""
