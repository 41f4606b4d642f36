"""One request, from its revision and its input, through the handler, to its response."""
