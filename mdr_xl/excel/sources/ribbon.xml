<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui" onLoad="MdrRibbonLoaded">
  <ribbon>
    <tabs>
      <tab id="MdrTab" label="MDR">
        <group id="MdrStartGroup" label="Start">
          <menu id="MdrNewMenu" label="New plan" imageMso="FileNew" size="large" supertip="Open a new workbook to fill in.">
            <button id="MdrNewOneProduct" label="One product" onAction="MdrRibbonPressed" supertip="One product, with its people and stock."/>
            <button id="MdrNewMix" label="A product mix" onAction="MdrRibbonPressed" supertip="Which products to make on limited machines, in one period."/>
            <button id="MdrNewPlan" label="A plant" onAction="MdrRibbonPressed" supertip="Several products at fixed prices, with people and machines."/>
            <button id="MdrNewPrices" label="A plant with prices" onAction="MdrRibbonPressed" supertip="The same, and the plan chooses the prices."/>
            <button id="MdrNewChain" label="A supply chain" onAction="MdrRibbonPressed" supertip="Materials, a plant and its markets."/>
          </menu>
          <button id="MdrAdopt" label="Use my workbook" imageMso="NameManager" size="large" onAction="MdrRibbonPressed" supertip="Find the inputs in this workbook, and add sheets that point at them. Your own sheets are not changed."/>
          <button id="MdrExample" label="Open example" imageMso="FileOpen" size="large" onAction="MdrRibbonPressed" supertip="Open a finished example: six motors over four quarters."/>
        </group>
        <group id="MdrPlanGroup" label="Plan">
          <button id="MdrCheck" label="Check inputs" imageMso="ErrorChecking" size="large" onAction="MdrRibbonPressed" supertip="Show what is read from where, and any problems, without solving."/>
          <button id="MdrForecast" label="Forecast" imageMso="ChartTypeLineInsertGallery" size="large" onAction="MdrRibbonPressed" supertip="Forecast demand from the sales history, with a range and the error on the past."/>
          <button id="MdrSolve" label="Solve" imageMso="MacroPlay" size="large" onAction="MdrRibbonPressed" supertip="Work out the most profitable plan."/>
          <button id="MdrReplan" label="Re-plan" imageMso="Refresh" size="large" onAction="MdrRibbonPressed" supertip="Type what happened in past periods, and plan the rest from there."/>
        </group>
        <group id="MdrMeetingGroup" label="Meeting">
          <button id="MdrOverride" label="Override" imageMso="ReviewEditComment" size="large" onAction="MdrRibbonPressed" supertip="Send the selected figures of the plan to a list, where you type your own."/>
          <button id="MdrClear" label="Clear" imageMso="Clear" size="large" onAction="MdrRibbonPressed" supertip="Remove every override."/>
        </group>
        <group id="MdrStudyGroup" label="What if">
          <button id="MdrCompare" label="Compare" imageMso="ViewSideBySide" size="large" onAction="MdrRibbonPressed" supertip="Set the best plan beside the level and the chase plan."/>
          <button id="MdrSweep" label="Sweep" imageMso="ChartTypeLineInsertGallery" size="large" onAction="MdrRibbonPressed" supertip="Chart profit as the selected input goes from half to one and a half times its value."/>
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
