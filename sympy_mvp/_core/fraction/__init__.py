"""`MvpFraction`: its exact value, how it is read, its methods' work, and the class itself."""
