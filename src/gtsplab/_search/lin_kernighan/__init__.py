"""Lin-Kernighan search: one k-opt move, a descent made of such moves, and kicks between descents."""
