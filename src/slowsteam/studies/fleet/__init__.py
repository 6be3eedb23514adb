"""Which ships to acquire when prices are uncertain (Sun, Yang and Wang 2026)."""
