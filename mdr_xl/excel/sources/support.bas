Option Explicit

Private Const FALLBACK_INTERPRETER As String = ""

' Stands in for xlwings' GetConfig, which would also ask the active workbook and its folder.
Public Function MdrConfig(key As String, fallback As String) As String
    Dim stored As String
    Select Case key
    Case "INTERPRETER_WIN", "INTERPRETER_MAC"
        If Not GetConfigFromFile(GetConfigFilePath(), key, stored) Then stored = FALLBACK_INTERPRETER
        If stored = "" Then Err.Raise 1002, "MDR", "MDR is not set up for this user. Run its installer, or: mdr-xl addin install"
        MdrConfig = MdrUnescaped(stored)
    Case "ADD_WORKBOOK_TO_PYTHONPATH"
        MdrConfig = "false"
    Case Else
        MdrConfig = fallback
    End Select
End Function

' VBA reads files in the system's code page, so the installer writes any other character as <00E9>.
Private Function MdrUnescaped(text As String) As String
    Dim pieces() As String, place As Long, result As String
    pieces = Split(text, "<")
    result = pieces(0)
    For place = 1 To UBound(pieces)
        result = result & ChrW(CLng("&H" & Left(pieces(place), 4))) & Mid(pieces(place), 6)
    Next place
    MdrUnescaped = result
End Function

Public Function MdrShellQuoted(text As String) As String
    MdrShellQuoted = "'" & Replace(text, "'", "'\''") & "'"
End Function

' Python handles its own errors once it has started. A traceback from before that goes to a log.
Public Function MdrPlainError(ByVal text As String) As String
    Dim logPath As String, handle As Integer
    MdrPlainError = text
    If InStr(text, "Traceback (most recent call last)") = 0 Then Exit Function
    logPath = GetConfigFilePath() & ".log"
    MdrPlainError = "Python could not start MDR. Run the installer again, or: mdr-xl doctor. The details are in " & logPath
    On Error Resume Next
    handle = FreeFile
    Open logPath For Output As #handle
    Print #handle, text
    Close #handle
End Function

' A range's values below a row that says where they lie, so that a message can name the cell.
Public Function MdrArgument(argument As Variant) As Variant
    Dim used As Range, area As Range, item As Range
    Dim shown As Variant, exact As Variant, packed() As Variant
    Dim height As Long, width As Long, down As Long, across As Long, merged As String
    If TypeName(argument) <> "Range" Then
        MdrArgument = argument
        Exit Function
    End If
    If argument.Areas.Count > 1 Then
        MdrArgument = CVErr(2023)
        Exit Function
    End If
    Set used = argument.Worksheet.UsedRange
    height = MdrClipped(used.Row + used.Rows.Count - argument.Row, argument.Rows.Count)
    width = MdrClipped(used.Column + used.Columns.Count - argument.Column, argument.Columns.Count)
    Set area = argument.Resize(height, width)
    shown = area.Value
    exact = area.Value2
    ReDim packed(0 To height, 1 To width)
    For down = 1 To height
        For across = 1 To width
            If height = 1 And width = 1 Then
                packed(1, 1) = IIf(VarType(shown) = vbDate, shown, exact)
            ElseIf VarType(shown(down, across)) = vbDate Then
                packed(down, across) = shown(down, across)
            Else
                packed(down, across) = exact(down, across)  ' Value would round currency
            End If
        Next across
    Next down
    If IsNull(area.MergeCells) Or area.MergeCells Then
        For Each item In area.Cells
            If item.MergeCells Then
                If item.Address = item.MergeArea.Cells(1, 1).Address Then merged = merged & " " & item.MergeArea.Address
            End If
        Next item
    End If
    packed(0, 1) = "mdr-range|" & area.Row & "|" & area.Column & "|" & IIf(area.Worksheet.Parent.Date1904, "1", "0") & "|" & merged & "|" & area.Worksheet.Name
    MdrArgument = packed
End Function

Private Function MdrClipped(ByVal wanted As Long, ByVal most As Long) As Long
    MdrClipped = IIf(wanted < 1, 1, IIf(wanted > most, most, wanted))
End Function
