globals [ burned notes ]
patches-own [ state ]

to setup
  clear-all
  ask patches [ set state ifelse-value random 100 < density [ "tree" ] [ "bare" ] ]
  ask patches with [ pxcor = min-pxcor ] [ set state "fire" ]
  set notes []
  reset-ticks
end

to go
  let front patches with [ state = "fire" ]
  if not any? front [ stop ]
  ask front [
    ask (ifelse-value gusts? [ neighbors ] [ neighbors4 ]) with [ state = "tree" ] [
      set state "fire"
      set burned burned + 1
    ]
    set state "ash"
  ]
  set notes lput count front notes
  tick
end

to-report per-tree [ amount ]
  report amount / density
end
@#$#@#$#@
GRAPHICS-WINDOW
210
10
428
229
-1
-1
10.0
1
10
1
1
1
0
0
0
1
-10
10
-10
10
1
1
1
ticks
30.0

SLIDER
10
10
190
43
density
density
0
100
60.0
1
1
%
HORIZONTAL

SWITCH
10
50
190
83
gusts?
gusts?
1
1
-1000

CHOOSER
10
90
190
135
season
season
"dry" "wet spring" 3
0

INPUTBOX
10
140
190
200
place
heath
1
0
String

BUTTON
10
205
90
238
NIL
setup
NIL
1
T
OBSERVER
NIL
NIL
NIL
NIL
1

BUTTON
100
205
190
238
NIL
go
T
1
T
OBSERVER
NIL
NIL
NIL
NIL
1

PLOT
440
10
640
160
Burned
NIL
NIL
0.0
10.0
0.0
10.0
true
false
"" ""
PENS
"trees" 1.0 0 -16777216 true "" "plot burned"

@#$#@#$#@
A fire that crosses a heath from left to right.
@#$#@#$#@
default
true
0
Circle -7500403 true true 30 30 240
@#$#@#$#@
NetLogo 6.4.0
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
<experiments>
  <experiment name="by density" repetitions="3" runMetricsEveryStep="true">
    <setup>setup</setup>
    <go>go</go>
    <timeLimit steps="4"/>
    <metric>burned</metric>
    <metric>notes</metric>
    <steppedValueSet variable="density" first="50" step="10" last="70"/>
    <enumeratedValueSet variable="gusts?">
      <value value="false"/>
      <value value="true"/>
    </enumeratedValueSet>
  </experiment>
</experiments>
@#$#@#$#@
@#$#@#$#@
default
0.0
-0.2 0 0.0 1.0
0.0 1 1.0 0.0
0.2 0 0.0 1.0
link direction
true
0
@#$#@#$#@
0
@#$#@#$#@
