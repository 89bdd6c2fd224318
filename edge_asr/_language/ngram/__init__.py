"""N-gram language models: estimating them, and turning them into word graphs."""
