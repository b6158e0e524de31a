"""One real trade, as the pricing formulas take it. It is priced by the engine of a book.

Start with ticket.py, then pricing.py. quote.py has the figures of `CVA_QUOTE`.
"""
