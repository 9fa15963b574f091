"""Shows that a function is analytic at a point or along a range, and rewrites it where it is not."""
