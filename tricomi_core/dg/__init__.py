"""The discontinuous Galerkin method: its terms, its spaces and the data, as far as u_h. Start at `method`."""
