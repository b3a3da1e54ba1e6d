"""Adaptive large neighbourhood search, in the manner of GLNS (Smith and Imeson, 2017)."""
