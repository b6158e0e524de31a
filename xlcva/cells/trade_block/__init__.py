"""The block of `CVA_TRADE_EXPOSURE`: one trade with its market, which is read as a row of a book is.

Start with block.py, which writes and reads it. terms.py has its names, and market.py builds its market.
"""
