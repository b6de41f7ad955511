"""From files to a result. Each command calls one of these, and so does each exported function."""
