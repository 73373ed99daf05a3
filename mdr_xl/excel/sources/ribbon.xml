<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui" onLoad="MdrRibbonLoaded">
  <ribbon>
    <tabs>
      <tab id="MdrTab" label="MDR">
        <group id="MdrStartGroup" label="Start">
          <button id="MdrNewPlan" label="New plan" imageMso="FileNew" size="large" onAction="MdrRibbonPressed" supertip="Open a new workbook to fill in."/>
          <button id="MdrAdopt" label="Use my workbook" imageMso="NameManager" size="large" onAction="MdrRibbonPressed" supertip="Find the inputs in this workbook, and add sheets that point at them. Your own sheets are not changed."/>
          <button id="MdrExample" label="Open example" imageMso="FileOpen" size="large" onAction="MdrRibbonPressed" supertip="Open a finished example: six motors over four quarters."/>
        </group>
        <group id="MdrPlanGroup" label="Plan">
          <button id="MdrCheck" label="Check inputs" imageMso="ErrorChecking" size="large" onAction="MdrRibbonPressed" supertip="Show what is read from where, and any problems, without solving."/>
          <button id="MdrSolve" label="Solve" imageMso="MacroPlay" size="large" onAction="MdrRibbonPressed" supertip="Work out the most profitable plan."/>
          <button id="MdrReplan" label="Re-plan" imageMso="Refresh" size="large" onAction="MdrRibbonPressed" supertip="Type what happened in past periods, and plan the rest from there."/>
        </group>
        <group id="MdrStudyGroup" label="What if">
          <button id="MdrSensitivity" label="Sensitivity" imageMso="ChartTypeBarInsertGallery" size="large" onAction="MdrRibbonPressed" supertip="See which inputs matter most to profit."/>
          <button id="MdrSimulate" label="Risk" imageMso="ChartTypeColumnInsertGallery" size="large" onAction="MdrRibbonPressed" supertip="Play the plan against uncertain demand."/>
        </group>
        <group id="MdrShareGroup" label="Share">
          <button id="MdrReport" label="Report" imageMso="FilePrintPreview" size="large" onAction="MdrRibbonPressed" supertip="Fill the management report with this plan."/>
          <button id="MdrOwnReport" label="Report from template" imageMso="FileSaveAs" size="large" onAction="MdrRibbonPressed" supertip="Fill a report template of your own."/>
          <button id="MdrHelp" label="Help" imageMso="Help" size="large" onAction="MdrRibbonPressed" supertip="The buttons, the functions and every input."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
