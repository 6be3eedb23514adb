"""Fuel curves, the speed kernel and the ledger."""
