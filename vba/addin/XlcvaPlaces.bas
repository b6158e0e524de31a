Attribute VB_Name = "XlcvaPlaces"
' Where a pasted table lies, so that messages can name its cells, and its number formats, which may carry a unit.
Option Explicit
Option Private Module

' Its sheet, row, column and formats. What is no reference has no sheet.
Public Sub AppendPlace(ByRef values As Variant, Optional ByVal given As Variant)
    Dim slot As Long
    slot = UBound(values) + 1
    ReDim Preserve values(0 To slot + 3)
    If TypeName(given) <> "Range" Then Exit Sub
    values(slot) = given.Worksheet.Name
    values(slot + 1) = given.Row
    values(slot + 2) = given.Column
    values(slot + 3) = FormatsOf(given)
End Sub

' A line for each part that has one format: its top, left, bottom and right, counted from 0, and the code.
Public Function FormatsOf(ByVal block As Range) As String
    Dim used As Range
    If block.Areas.Count > 1 Then Exit Function
    Set used = UsedPart(block)
    FormatsOf = FormatsWithin(used, 0, 0, used.Rows.Count, used.Columns.Count)
End Function

' NumberFormat is Null for mixed cells. Halving them takes far fewer calls than asking each.
Private Function FormatsWithin(ByVal block As Range, ByVal down As Long, ByVal across As Long, _
        ByVal rowCount As Long, ByVal columnCount As Long) As String
    Dim code As Variant, half As Long
    code = block.Cells(down + 1, across + 1).Resize(rowCount, columnCount).NumberFormat
    If Not IsNull(code) Then
        If code = "General" Then Exit Function
        FormatsWithin = down & " " & across & " " & (down + rowCount - 1) & " " & (across + columnCount - 1) _
            & " " & code & vbLf
    ElseIf columnCount > 1 Then
        half = columnCount \ 2
        FormatsWithin = FormatsWithin(block, down, across, rowCount, half) _
            & FormatsWithin(block, down, across + half, rowCount, columnCount - half)
    ElseIf rowCount > 1 Then
        half = rowCount \ 2
        FormatsWithin = FormatsWithin(block, down, across, half, 1) _
            & FormatsWithin(block, down + half, across, rowCount - half, 1)
    End If
End Function
