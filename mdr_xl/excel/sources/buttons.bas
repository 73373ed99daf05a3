Option Explicit

' Each button is a macro, which the .xlsm's shapes call directly and the ribbon by its control's id.

Public Sub MdrNewPlan()
    MdrPress "new_plan", "", False
End Sub

Public Sub MdrNewOneProduct()
    MdrPress "new_plan", "one-product", False
End Sub

Public Sub MdrNewMix()
    MdrPress "new_plan", "mix", False
End Sub

Public Sub MdrNewPrices()
    MdrPress "new_plan", "prices", False
End Sub

Public Sub MdrNewChain()
    MdrPress "new_plan", "chain", False
End Sub

Public Sub MdrExample()
    MdrPress "example", "", False
End Sub

Public Sub MdrHelp()
    MdrPress "show_help", "", False
End Sub

Public Sub MdrAdopt()
    MdrPress "adopt", "", True
End Sub

Public Sub MdrCheck()
    MdrPress "check", "", True
End Sub

Public Sub MdrForecast()
    MdrPress "forecast", "", True
End Sub

Public Sub MdrSolve()
    MdrPress "solve", "", True
End Sub

Public Sub MdrReplan()
    MdrPress "replan", "", True
End Sub

Public Sub MdrOverride()
    MdrPress "override", "", True
End Sub

Public Sub MdrClear()
    If MsgBox("Remove every override? This cannot be undone.", vbOKCancel + vbQuestion, "MDR") = vbOK Then
        MdrPress "clear", "", True
    End If
End Sub

Public Sub MdrCompare()
    MdrPress "compare", "", True
End Sub

Public Sub MdrSweep()
    MdrPress "sweep", "", True
End Sub

Public Sub MdrSensitivity()
    MdrPress "sensitivity", "", True
End Sub

Public Sub MdrSimulate()
    MdrPress "simulate", "", True
End Sub

Public Sub MdrReport()
    MdrPress "report", "", True
End Sub

Public Sub MdrOwnReport()
    Dim chosen As Variant
    chosen = Application.GetOpenFilename()
    If VarType(chosen) = vbString Then MdrPress "report", CStr(chosen), True
End Sub

Private Sub MdrPress(action As String, argument As String, needsPlan As Boolean)
    On Error GoTo failed
    If ActiveWorkbook Is Nothing Then
        If needsPlan Then
            MsgBox "Open a plan first. If it is in Protected View, choose Enable Editing.", vbInformation, "MDR"
            Exit Sub
        End If
        Workbooks.Add
    End If
    RunPython "from mdr_xl.excel.buttons import press; press('" & action & "', '" & MdrHex(ActiveWorkbook.Name) & "', '" & MdrHex(argument) & "')"
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "MDR"
End Sub

' Text as hexadecimal UTF-16, so that no file name ever reaches a command line.
Private Function MdrHex(text As String) As String
    Dim place As Long, code As Long, encoded As String
    For place = 1 To Len(text)
        code = AscW(Mid(text, place, 1))
        If code < 0 Then code = code + 65536
        encoded = encoded & Right("000" & Hex(code), 4)
    Next place
    MdrHex = encoded
End Function
