"""Questions about any study: two scenarios side by side, and one over a range of values."""
