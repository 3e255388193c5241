"""A phoropter, from typed readings to its verification."""
