"""From parsed rules to a minimal weighted acceptor of words and tags."""
