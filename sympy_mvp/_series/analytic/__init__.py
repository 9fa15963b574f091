"""Shows that a function is analytic at a point or along a range, or rewrites it so."""
