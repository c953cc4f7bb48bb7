<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE experiments SYSTEM "behaviorspace.dtd">
<experiments>
  <experiment name="rain" repetitions="2" sequentialRunOrder="false" runMetricsEveryStep="true">
    <setup>setup</setup>
    <go><![CDATA[if ticks < 9 [ tick ]]]></go>
    <timeLimit steps="10"/>
    <exitCondition>ticks &gt; 5</exitCondition>
    <metric>count cows</metric>
    <enumeratedValueSet variable="crop"><value value="&quot;rye&quot;"/></enumeratedValueSet>
    <steppedValueSet variable="rainfall" first="0.5" step="1E-1" last="2"/>
    <subExperiment><steppedValueSet variable="acres" first="9" step="-3" last="0"/></subExperiment>
  </experiment>
</experiments>
