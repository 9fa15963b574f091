"""Text, LaTeX, SymPy expressions, files and pickles, to and from the engine's stores."""
