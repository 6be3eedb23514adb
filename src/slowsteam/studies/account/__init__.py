"""Fuel, emissions and the bill for voyages that were sailed (Sun et al. 2024)."""
