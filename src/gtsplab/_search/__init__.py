"""What solvers are built from, by subject."""
