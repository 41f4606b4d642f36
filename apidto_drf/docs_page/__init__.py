"""The browsable page, and the documents and changelogs that it shows."""
