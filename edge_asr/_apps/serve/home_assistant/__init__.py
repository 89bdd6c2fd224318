"""Following the names of a running Home Assistant."""
