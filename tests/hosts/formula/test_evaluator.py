"""Our working of a formula, beside LibreOffice's."""

import re

from tests.hosts.libreoffice.office import close_to, needs_libreoffice, stored
from xlcva.hosts.formula import functions
from xlcva.hosts.formula.evaluator import Evaluator
from xlcva.hosts.libreoffice.recalc import recalculate
from xlcva.templates.builder.workbook import Workbook

CELLS = [[3, "b"], [-1.5, "A"], [None, None], [7, "a"]]
FORMULAS = [
    "-2^2+10%*3-4/8",
    "2^-1-(1-3)",
    'A1&B1&A3&"""q"""&A2',
    'IF(AND(A1>=3,A2<0,A4<>6,OR(FALSE(),B2="a"),NOT(A1<=2),TRUE()),"yes","no")',
    'IF(A3="",IF(A3=0,1,2),3)+IF(B1>A4,10,20)',
    "ABS(A2)+EXP(1)+LN(2)+SQRT(2)+ROUND(2.5,0)+ROUND(-1.005,2)+N(B1)",
    "IFERROR(1/A3,5)+IFERROR(NA(),1)+CHOOSE(2,1/0,4)",
    "ISBLANK(A3)+ISERROR(B1*1)+ISNUMBER(B1)+ISTEXT(B1)",
    'LEFT("abc",2)&LEN(B1)&FIND("c","abc")&SUBSTITUTE("a*b*","*","~*")',
    'TEXT(1234.567,"#,##0.0")&TEXT(0.125,"0%")&TEXT(46377,"yyyy-mm-dd")',
    "SUM(A:B)+MAX(A1:B4)*10+MIN(A1:A4,0)*100+COUNT(A1:B4)*1000+COUNTA(A1:B4)*10000",
    'COUNTIF(B1:B4,"a")+COUNTIF(A1:A4,">0")*10+SUMIF(B1:B4,"a",A1:A4)*100',
    'SUMPRODUCT((B1:B4="a")*A1:A4)+SUMPRODUCT({1,2;3,-4},{1,1;2,2})',
    "LARGE(A1:A4,2)+SMALL(A1:A4,1)+ROWS(A1:B4)+COLUMNS(A1:B4)",
    'INDEX(A1:A4,MATCH("a",B1:B4,0))+SUM(INDEX(A1:B4,0,1))+INDEX({5,6},2)',
    "CVA_SURVIVAL(0.02,A1)+SUM(CVA_HAZARD(0.02,{1,2}))",
]


def test_every_function_is_tried():
    tried = set(re.findall(r"[A-Z]+(?=\()", " ".join(FORMULAS)))
    assert {name for name in [*functions.ELEMENTWISE, *functions.WHOLE] if name.isalpha()} <= tried


@needs_libreoffice
def test_stored_values_are_what_libreoffice_finds(tmp_path):
    book = Workbook("Functions")
    sheet = book.sheet("Sheet", [10])
    sheet.rows("A1", CELLS)
    for row, text in enumerate(FORMULAS, 1):
        sheet.formula(f"D{row}", text)
    book.save(tmp_path / "ours.xlsx")
    assert recalculate(tmp_path / "ours.xlsx", tmp_path / "theirs.xlsx") == []
    ours, theirs = (
        [c.value for c in stored(tmp_path / f"{name}.xlsx").active["D"]] for name in ("ours", "theirs")
    )
    assert ours == close_to(theirs, rel=1e-12)


def test_libreoffices_own_grammar():
    cells = {"$'My sheet'.$A$1:B1": [[2.0, 3.0]]}
    assert Evaluator(cells.__getitem__).value("$'My sheet'.$A$1:B1*IF(1;{1;2|3;4})", ";") == [[2, 6], [6, 12]]
