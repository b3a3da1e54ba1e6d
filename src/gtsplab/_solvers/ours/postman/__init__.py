"""What auto does for arc routing: it works on the network itself. `solver.py` has the outline."""
