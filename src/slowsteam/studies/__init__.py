"""The questions that slowsteam answers."""
