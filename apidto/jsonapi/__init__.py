"""Reading JSON:API requests, and writing its documents and errors."""
