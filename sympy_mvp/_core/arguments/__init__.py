"""Reads what users pass: values, names of variables and operands."""
