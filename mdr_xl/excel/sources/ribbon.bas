Option Explicit

Private functionsDescribed As Boolean

Public Sub MdrRibbonLoaded(ribbon As IRibbonUI)
    MdrDescribeSoon
End Sub

Public Sub MdrRibbonPressed(control As IRibbonControl)
    On Error GoTo failed
    Application.Run "'" & ThisWorkbook.Name & "'!" & control.ID
    MdrDescribeSoon
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "MDR"
End Sub

' Excel refuses function help until it has finished starting, and OnTime in Protected View. The next button tries again.
Private Sub MdrDescribeSoon()
    If functionsDescribed Then Exit Sub
    On Error Resume Next
    Application.OnTime Now + TimeSerial(0, 0, 2), "'" & ThisWorkbook.Name & "'!MdrDescribeFunctions"
    functionsDescribed = (Err.Number = 0)
End Sub
