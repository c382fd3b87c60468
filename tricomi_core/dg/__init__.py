"""The discontinuous Galerkin method: one operator on monomials, and three spaces embedded in them."""
