"""The paper's constants on a mesh, and the coercivity that the discrete form really has."""
