"""The paper's theory: the multiplier and its conditions, the constants, and measured coercivity."""
