"""The compiled problem: an instance as whole numbers in arrays, which is all that a solver sees."""
