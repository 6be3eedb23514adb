"""Cost against emissions on a voyage through ice."""
