"""Sparse matrices of dense blocks, and their direct and iterative solves. It knows no PDE."""
