"""How ships dodge an ECA, and which width works."""
