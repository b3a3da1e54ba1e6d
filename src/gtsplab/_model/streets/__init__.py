"""Street networks: how they are given, what a walk on one is, and the GTSP that stands for one."""
