"""The base of all packages, which knows nothing of neurons: errors, settings, files, tables and commands."""
