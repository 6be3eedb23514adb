"""Typical particulars of ships, by type and size."""
