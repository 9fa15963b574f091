"""The work behind `Mvp`'s methods, a module for each family."""
