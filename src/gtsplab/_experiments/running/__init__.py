"""Make runs, hold each to its limits, and measure it."""
