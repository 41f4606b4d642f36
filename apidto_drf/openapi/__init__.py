"""The project's API in OpenAPI: its documents, their page, and the contracts that lock them."""
