"""More than one flight: those of one bee with shared unit numbers, and a whole folder of them."""
