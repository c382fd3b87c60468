"""The discontinuous Galerkin method: forms, spaces and data, as far as the linear system."""
