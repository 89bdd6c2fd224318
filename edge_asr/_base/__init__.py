"""What every layer shares: errors, safe writing, text, progress and the executor."""
