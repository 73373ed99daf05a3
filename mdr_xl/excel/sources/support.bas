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

' A range's values, below a row that says where they lie and above one that gives their formats and formulas.
Public Function MdrArgument(argument As Variant) As Variant
    Dim used As Range, area As Range, item As Range
    Dim shown As Variant, exact As Variant, formulas As Variant, packed() As Variant, notes() As String
    Dim columnFormat As Variant, cellFormat As String, cellFormula As String, noted As Long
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
    shown = MdrGrid(area.Value)
    exact = MdrGrid(area.Value2)
    formulas = MdrGrid(area.Formula)
    ReDim packed(0 To height + 1, 1 To width)
    ReDim notes(0 To height * width)
    For across = 1 To width
        columnFormat = area.Columns(across).NumberFormat  ' Null where its cells differ
        For down = 1 To height
            packed(down, across) = exact(down, across)  ' Value would round currency
            If VarType(exact(down, across)) = vbDouble Then
                If IsNull(columnFormat) Then cellFormat = area.Cells(down, across).NumberFormat Else cellFormat = columnFormat
                cellFormula = Replace(Replace(CStr(formulas(down, across)), vbCr, " "), vbLf, " ")
                If VarType(shown(down, across)) = vbDate And Not MdrIsTime(cellFormat) Then
                    packed(down, across) = shown(down, across)
                ElseIf cellFormat <> "General" Or Left(cellFormula, 1) = "=" Then
                    notes(noted) = down & vbTab & across & vbTab & cellFormat & vbTab & cellFormula & vbLf
                    noted = noted + 1
                End If
            End If
        Next down
    Next across
    packed(height + 1, 1) = "mdr-cells|" & Join(notes, "")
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

' One cell's value is no array.
Private Function MdrGrid(values As Variant) As Variant
    Dim boxed(1 To 1, 1 To 1) As Variant
    If IsArray(values) Then
        MdrGrid = values
    Else
        boxed(1, 1) = values
        MdrGrid = boxed
    End If
End Function

Private Function MdrIsTime(code As String) As Boolean
    MdrIsTime = InStr(code, ":") > 0 And InStr(1, code, "y", vbTextCompare) = 0
End Function

Private Function MdrClipped(ByVal wanted As Long, ByVal most As Long) As Long
    MdrClipped = IIf(wanted < 1, 1, IIf(wanted > most, most, wanted))
End Function
