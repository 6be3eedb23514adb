"""`slowsteam serve`: a page and an HTTP interface. The library does the work."""
