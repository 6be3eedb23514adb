"""One round trip of a liner service in leg order, and the sharing of ships among services."""
