"""The formats of grammars and language models, a file for each."""
