Option Explicit

Public Sub MdrRibbonLoaded(ribbon As IRibbonUI)
    ' Excel refuses function help until it has finished starting.
    Application.OnTime Now + TimeSerial(0, 0, 2), "'" & ThisWorkbook.Name & "'!MdrDescribeFunctions"
End Sub

Public Sub MdrRibbonPressed(control As IRibbonControl)
    Application.Run "'" & ThisWorkbook.Name & "'!" & control.ID
End Sub
