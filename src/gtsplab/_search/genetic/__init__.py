"""Genetic operators, and what the simple population solvers share."""
