"""apidto, timed against its peers and against hand-written code. Run `make bench`."""
