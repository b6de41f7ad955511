"""Opening what users give, and writing outputs whole or not at all."""
