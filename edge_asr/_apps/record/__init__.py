"""Recording a corpus of a grammar's phrases."""
