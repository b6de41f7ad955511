"""Recordings. Each module of `formats` reads one format, and `reader` opens any of them."""
