"""Several flights of one bee: which files they are, and which unit of one is which of another."""
