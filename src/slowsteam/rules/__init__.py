"""One file a rule, with its factors, sources and dates."""
