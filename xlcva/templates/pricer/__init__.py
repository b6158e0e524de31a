"""The pricer: one counterparty and one trade, priced by every method.

Start with ticket.py, the first sheet. stylised.py prices the paper's exposures on the same credit, and
model.py has the model's detail. inputs.py, workings.py and results.py hold what those sheets share.
"""

from xlcva.templates.builder.workbook import Workbook
from xlcva.templates.pricer import model, stylised, ticket


def build() -> Workbook:
    book = Workbook("CVA pricer")
    front, second, last = (each.add_sheet(book) for each in (ticket, stylised, model))
    curves = model.write(last)
    ticket.write(front, curves)
    stylised.write(second, curves)
    return book
