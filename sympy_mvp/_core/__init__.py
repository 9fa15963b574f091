"""`Mvp` and its operations, `Truncation`, `Disord`, and the named families."""
