Attribute VB_Name = "XlcvaStamps"
' Knows which ranges the last stamp was made of, so that a book's reports need not read them again.
Option Explicit
Option Private Module

Private Const STAMP_PREFIX As String = "xlcva stamp "

Private lastStamp As String
Private lastAddresses As String

Public Sub NoteStamp(ByVal result As Variant, ByVal tables As Variant)
    If VarType(result) <> vbString Then Exit Sub
    If Left(result, Len(STAMP_PREFIX)) <> STAMP_PREFIX Then Exit Sub
    lastStamp = result
    lastAddresses = AddressesFrom(tables, LBound(tables))
End Sub

' Whether they are the last stamp, followed by the very ranges that it was made of.
Public Function AreStamped(ByVal tables As Variant) As Boolean
    Dim first As Long, shown As Variant
    first = LBound(tables)
    If lastAddresses = "" Or UBound(tables) <= first Then Exit Function
    If TypeName(tables(first)) <> "Range" Then Exit Function
    If tables(first).CountLarge > 1 Then Exit Function
    shown = tables(first).Value2
    If VarType(shown) <> vbString Then Exit Function
    If shown = lastStamp Then AreStamped = (AddressesFrom(tables, first + 1) = lastAddresses)
End Function

' Empty if any of them is no reference.
Private Function AddressesFrom(ByVal tables As Variant, ByVal first As Long) As String
    Dim i As Long, found As String
    For i = first To UBound(tables)
        If TypeName(tables(i)) <> "Range" Then Exit Function
        With tables(i).Worksheet
            found = found & .Parent.Name & vbTab & .Name & vbTab & tables(i).Address & vbLf
        End With
    Next i
    AddressesFrom = found
End Function
