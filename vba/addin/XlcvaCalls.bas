Attribute VB_Name = "XlcvaCalls"
' What every formula does: hands its cells to Python, and shows the result or a real error.
Option Explicit
Option Private Module

' The formula's name, the date system, the cell's formula, its rows and columns, and whether it can spill.
Private Const HEADING_SIZE As Long = 6

Public Function XlcvaCall(ByVal formulaName As String, ByVal given As Variant, ByVal repeated As Variant) As Variant
    Dim cancelKey As Long
    cancelKey = BeginWork()
    XlcvaCall = Outcome(formulaName, given, repeated)
    On Error Resume Next
    NoteOutcome CallingCells()
    EndWork cancelKey
End Function

Private Function Outcome(ByVal formulaName As String, ByVal given As Variant, ByVal repeated As Variant) As Variant
    Dim result As Variant
    On Error GoTo failed
    Outcome = CVErr(xlErrNA)
    If InFunctionWizard() Then Exit Function
    If AnyAwaitsCalculation(given) Or AnyAwaitsCalculation(repeated) Then Exit Function
    If formulaName = "CVA_WHY" Then
        Outcome = Explanation(given(LBound(given)))
        Exit Function
    End If
    RaiseIfStopped
    ' An error value would lose its code on the way back, so a failure comes as False.
    result = False
    If AreStamped(repeated) Then result = Answer(formulaName, given, Array(repeated(LBound(repeated))))
    If VarType(result) = vbBoolean Then
        result = Answer(formulaName, given, repeated)
        NoteStamp result, repeated
    End If
    If VarType(result) <> vbBoolean Then
        Outcome = result
        Exit Function
    End If
failed:
    Outcome = CVErr(xlErrValue)
End Function

Private Function Answer(ByVal formulaName As String, ByVal given As Variant, ByVal repeated As Variant) As Variant
    Dim values As Variant, placed As Boolean
    values = Heading(formulaName)
    placed = TakesPastedTable(formulaName)
    AppendArguments values, given, placed
    AppendArguments values, repeated, placed
    Answer = AskPython(IIf(placed, "answer_placed", "answer"), values)
End Function

' Nothing, when a macro is calling.
Public Function CallingCells() As Range
    If TypeName(Application.Caller) = "Range" Then Set CallingCells = Application.Caller
End Function

Private Function Heading(ByVal formulaName As String) As Variant
    Dim values() As Variant, calling As Range, corner As Range
    ReDim values(0 To HEADING_SIZE - 1)
    values(0) = formulaName
    values(1) = False
    values(2) = ""
    values(3) = 1
    values(4) = 1
    values(5) = True
    Set calling = CallingCells()
    If Not calling Is Nothing Then
        Set corner = calling.Cells(1, 1)
        values(1) = corner.Worksheet.Parent.Date1904
        values(2) = FormulaOf(corner)
        If corner.HasArray Then
            values(3) = calling.Rows.Count
            values(4) = calling.Columns.Count
        End If
        values(5) = CanSpill(corner)
    ElseIf Not ActiveWorkbook Is Nothing Then
        values(1) = ActiveWorkbook.Date1904
    End If
    Heading = values
End Function

' A cell that is not calculated yet reads as empty, and must not be taken for a default.
Private Function AnyAwaitsCalculation(ByVal given As Variant) As Boolean
    Dim i As Long
    For i = LBound(given) To UBound(given)
        AnyAwaitsCalculation = AwaitsCalculation(given(i))
        If AnyAwaitsCalculation Then Exit Function
    Next i
End Function

Private Sub AppendArguments(ByRef values As Variant, ByVal given As Variant, ByVal placed As Boolean)
    Dim i As Long, slot As Long
    For i = LBound(given) To UBound(given)
        slot = UBound(values) + 1
        ReDim Preserve values(0 To slot)
        values(slot) = ValuesOf(given(i))
        If placed Then AppendPlace values, given(i)
    Next i
End Sub

' The wizard calculates at each keystroke. Any open dialog disables this button.
Private Function InFunctionWizard() As Boolean
    On Error GoTo unknown
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    InFunctionWizard = FunctionWizardIsShowing()
unknown:
End Function
