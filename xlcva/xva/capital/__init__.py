"""Basel's counterparty and CVA capital, under the rules in force from 2023.

Start with netting_sets.py. positions.py sizes each trade, sa_ccr.py nets them to an EAD, effective_epe.py
has the internal models' figure, and ba_cva.py turns EADs into capital.
"""
