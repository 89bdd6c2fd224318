"""Grammars and language models, read into word graphs."""
