"""What only Python's users call: books in and frames out, and curves with the formulas' guards.

Start with books.py. pandas is imported only when a frame is made.
"""
