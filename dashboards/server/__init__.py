"""What all visitors share: workers, limits, and who may connect."""
