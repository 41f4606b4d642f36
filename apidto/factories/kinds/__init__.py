"""One factory for each kind of model. None imports its library until it is given a model."""
