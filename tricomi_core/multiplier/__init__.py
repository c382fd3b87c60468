"""The Morawetz multiplier: conditions A2–A4, and the choice of the best one."""
