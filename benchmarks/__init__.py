"""apidto, timed against hand-written code and against Litestar. Run `make bench`."""
