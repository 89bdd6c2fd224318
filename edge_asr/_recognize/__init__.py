"""The recognizer, ensembles of blobs, and second passes."""
