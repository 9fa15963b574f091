"""What plugs into SymPy: an expression class, a domain, `expand` and `det`."""
