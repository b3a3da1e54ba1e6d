"""Tours and their moves: first tours, the best vertices for an order, local searches and merging."""
