"""The types that pass between the layers: recording, clock, track, sorting, and the settings."""
