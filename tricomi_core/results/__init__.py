"""Solving a case, measuring or estimating its error, and sampling its solution."""
