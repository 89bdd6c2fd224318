"""The recipe of the bundled models for languages other than English."""
