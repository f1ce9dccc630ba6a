"""Internal. Reads users' files into series, as people and historians save them."""
