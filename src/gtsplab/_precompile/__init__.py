"""Compile kernels ahead of their use."""
