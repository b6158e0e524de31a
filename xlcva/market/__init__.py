"""Today's market, and the models of the factors that move it.

Start with market.py. factors.py has each kind of factor, and hull_white.py the model of rates.
calibration.py fits them to quotes.
"""
