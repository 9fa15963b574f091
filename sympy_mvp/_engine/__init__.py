"""The term store: one interface, a native and a Python implementation, and arithmetic on both."""
