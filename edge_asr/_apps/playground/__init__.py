"""`edge-asr try`: a page that edits a grammar and listens with it."""
