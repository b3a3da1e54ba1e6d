"""What auto does for arc routing: it works on the network itself, with linear programs."""
