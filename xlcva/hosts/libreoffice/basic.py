"""The Basic module that makes the formulas known to LibreOffice."""

from xlcva.udfs.declare import FORMULAS, Formula

MODULE = "xlcva"
SCRIPT = "xlcva_bridge.py"
SCRIPT_APART = "xlcva_bridge_apart.py"
SYSTEM_PYTHON = "/usr/bin/python3"
NO_PYTHON = (
    "LibreOffice cannot run xlcva's script. If it was started from a terminal where a Python environment is "
    "active, close it and start it from the desktop's menu. Otherwise install its Python scripting, "
    "and run `xlcva install --libreoffice` again."
)

# With VBASupport a reference arrives as an object. Without it, LibreOffice copies every cell of a
# whole column, and does not call the function at all if one of them is an error.
_RUNTIME = f"""\
' Written by `xlcva install --libreoffice`, which replaces it. Keep your own macros in another module.
Option VBASupport 1
Option Explicit

Const NOT_APART = "{SYSTEM_PYTHON} could not run it either."
Global xlcvaProvider As Object
Global xlcvaApart As Object
Global xlcvaFailedInside As Boolean
Global xlcvaFailedApart As Boolean

Function XlcvaAsk(formula, given)
    Dim sent, reply, row, i, j
    EnableReschedule False
    On Error GoTo Broken
    sent = Array()
    If UBound(given) >= 0 Then ReDim sent(UBound(given))
    For i = 0 To UBound(given)
        If TypeName(given(i)) = "Range" Then
            Set sent(i) = given(i).CellRange
            ' Asking for its errors makes LibreOffice calculate the range first.
            sent(i).queryFormulaCells(4)
        Else
            sent(i) = given(i)
        End If
    Next
    reply = XlcvaBridge().invoke(Array(formula, sent), Array(), Array())
    If IsEmpty(reply) Or IsNull(reply) Then
        XlcvaAsk = XlcvaError()
    ElseIf IsArray(reply) Then
        ' The rows that were not sent stay empty, which shows as blank text.
        Dim table(reply(0) - 1, UBound(reply(1)))
        For i = 1 To UBound(reply)
            row = reply(i)
            For j = 0 To UBound(row)
                table(i - 1, j) = row(j)
            Next
        Next
        XlcvaAsk = table
    Else
        XlcvaAsk = reply
    End If
    Exit Function
Broken:
    If formula = "CVA_WHY" Then
        XlcvaAsk = "{NO_PYTHON} " & Error$
    Else
        XlcvaAsk = XlcvaError()
    End If
End Function

' LibreOffice's Python takes its library from the first python3 on the PATH, and fails if that is not its own.
' Nothing here can change the PATH, so the script is then run in a process of its own.
Function XlcvaBridge()
    If Not xlcvaFailedInside Then
        On Error GoTo Failed
        Set XlcvaBridge = XlcvaFind("call")
        Exit Function
    End If
Apart:
    On Error GoTo 0
    If Not XlcvaIsRunningApart() Then XlcvaStartApart
    Set XlcvaBridge = xlcvaApart
    Exit Function
Failed:
    xlcvaFailedInside = True
    Resume Apart
End Function

Function XlcvaIsRunningApart()
    XlcvaIsRunningApart = False
    On Error GoTo Gone
    If IsNull(xlcvaApart) Then Exit Function
    xlcvaApart.initialize(Array(GetDefaultContext()))
    XlcvaIsRunningApart = True
Gone:
End Function

Sub XlcvaStartApart()
    Dim pipe, script, began
    ' After a failure, a sheet of formulas must not wait once in each cell.
    If xlcvaFailedApart Then Err.Raise 1004, "xlcva", NOT_APART
    xlcvaFailedApart = True
    Randomize
    began = GetSystemTicks()
    pipe = "xlcva" & Hex(began) & Hex(Int(Rnd * 2000000000))
    script = CreateUnoService("com.sun.star.util.PathSubstitution").substituteVariables( _
        "$(user)/Scripts/python/{SCRIPT_APART}", True)
    Shell "{SYSTEM_PYTHON}", 0, "-I -B " & Chr(34) & ConvertFromURL(script) & Chr(34) & " " & pipe
    ' Wait would let LibreOffice begin other work in the middle of this calculation.
    Do Until XlcvaReached(pipe)
        If Abs(GetSystemTicks() - began) > 15000 Then Err.Raise 1004, "xlcva", NOT_APART
    Loop
    xlcvaFailedApart = False
End Sub

Function XlcvaReached(pipe)
    XlcvaReached = False
    On Error GoTo NotYet
    Set xlcvaApart = CreateUnoService("com.sun.star.bridge.UnoUrlResolver").resolve( _
        "uno:pipe,name=" & pipe & ";urp;xlcva")
    XlcvaReached = XlcvaIsRunningApart()
NotYet:
End Function

' A new object each time: calls nest, and LibreOffice crashes if one is entered twice.
Function XlcvaFind(entry)
    If IsNull(xlcvaProvider) Then
        Dim factory
        Set factory = CreateUnoService("com.sun.star.script.provider.MasterScriptProviderFactory")
        Set xlcvaProvider = factory.createScriptProvider("")
    End If
    Set XlcvaFind = xlcvaProvider.getScript( _
        "vnd.sun.star.script:{SCRIPT}$" & entry & "?language=Python&location=user")
End Function

' CVErr would show as text. An array of three dimensions shows as a real #VALUE!.
Function XlcvaError()
    Dim cube(0, 0, 0)
    XlcvaError = cube
End Function
"""

RECALC_MODULE = "xlcva_recalc"
RECALC_SOURCE = """\
Sub Main
    On Error Resume Next
    XlcvaFind("recalculate").invoke(Array(), Array(), Array())
    StarDesktop.terminate()
End Sub
"""


def source() -> str:
    return "\n".join([_RUNTIME, *map(_wrapper, FORMULAS.values())])


def _wrapper(formula: Formula) -> str:
    """Returns a formula's Basic function. It takes any number of arguments, so that none is dropped."""
    return (
        f"' {formula.signature}: {formula.summary}\n"
        f"Function {formula.name}(ParamArray given())\n"
        f'    {formula.name} = XlcvaAsk("{formula.name}", given)\n'
        "End Function\n"
    )
