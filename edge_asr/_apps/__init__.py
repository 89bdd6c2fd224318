"""Programs built on the recognizer: the Wyoming server and the recorder."""
