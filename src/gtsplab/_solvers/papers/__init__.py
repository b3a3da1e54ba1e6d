"""Solvers that follow a paper. docs/solvers.md lists where each one deviates."""
