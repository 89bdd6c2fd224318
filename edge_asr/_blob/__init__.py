"""The blob: everything that the C runtime needs to recognize one grammar."""
