"""The trades and notionals tables, from a blotter's rows to resolved trades."""
