"""The folders that the commands write, and reading them back."""
