"""Seeded families of instances that are unlike GTSPLIB. Each is a function of a generator, n and m."""
