"""From a blob to a static page and an ES module."""
