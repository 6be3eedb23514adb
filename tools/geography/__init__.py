"""Rebuilds the geography in src/slowsteam/sea/data. See docs/sea.md."""
