"""Our own solvers, which are free to use any idea."""
