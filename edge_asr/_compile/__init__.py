"""From a grammar and a model to a blob."""
