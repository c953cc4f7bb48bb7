; Thousands of cells follow each other's scent, and a network of veins grows with no plan.

patches-own [ scent ]

to setup
  clear-all
  create-turtles cells [
    hide-turtle
    jump 0.8 * max-pycor * sqrt random-float 1
    right random 360
  ]
  reset-ticks
end

to go
  ask turtles [
    steer
    crawl
  ]
  diffuse scent 0.4
  ask patches [
    set scent scent * (1 - fading / 100)
    set pcolor scale-color orange sqrt scent 0.3 3.3
  ]
  tick
end

; Turns toward the strongest of the scents ahead, to the left and to the right.
to steer
  let ahead scent-at 0
  let to-left scent-at (- sensing-angle)
  let to-right scent-at sensing-angle
  if to-left > ahead or to-right > ahead [
    ifelse to-left > to-right [ left 35 ] [ right 35 ]
  ]
end

; A crowded patch turns a cell away, which keeps the veins from merging into one.
to crawl
  ifelse count turtles-on patch-ahead 1 < 2 [
    forward 1
    set scent scent + 1
  ] [
    right random 360
  ]
end

to-report scent-at [ angle ]
  report [ scent ] of patch-right-and-ahead angle sensing-distance
end

; The percentage of the world that veins run through.
to-report coverage
  report 100 * count patches with [ scent > 1 ] / count patches
end
@#$#@#$#@
GRAPHICS-WINDOW
300
10
790
501
-1
-1
2.0
1
10
1
1
1
0
1
1
1
-120
120
-120
120
1
1
1
ticks
30.0

BUTTON
10
10
145
45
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
155
10
290
45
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
0

SLIDER
10
55
290
88
cells
cells
1000
30000
9000.0
1000
1
NIL
HORIZONTAL

SLIDER
10
93
290
126
sensing-angle
sensing-angle
10
90
35.0
5
1
degrees
HORIZONTAL

SLIDER
10
131
290
164
sensing-distance
sensing-distance
1
20
7.0
1
1
patches
HORIZONTAL

SLIDER
10
169
290
202
fading
fading
1
30
10.0
1
1
%
HORIZONTAL

MONITOR
10
210
145
255
coverage (%)
coverage
1
1
11

MONITOR
155
210
290
255
strongest scent
max [ scent ] of patches
1
1
11

PLOT
10
265
290
501
Coverage
ticks
% of the world
0.0
10.0
0.0
10.0
true
false
"" ""
PENS
"veins" 1.0 0 -955883 true "" "plot coverage"

@#$#@#$#@
## WHAT IS IT?

A slime mould is one spreading body with no brain, yet it draws itself together into a network of veins. Here each cell only leaves a scent and turns toward the scent of others. The rule follows Jeff Jones's particle model of Physarum (2010).

## THINGS TO TRY

A longer SENSING-DISTANCE gives a coarser mesh. A narrow SENSING-ANGLE keeps the network restless, and a wide one freezes it into spots and stripes.

The experiment "mesh" measures how much of the world the veins cover at each sensing distance.
@#$#@#$#@
default
true
0
Polygon -7500403 true true 150 15 60 270 150 225 240 270
@#$#@#$#@
NetLogo 6.4.0
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
<experiments>
  <experiment name="mesh" repetitions="2" runMetricsEveryStep="false">
    <setup>setup</setup>
    <go>go</go>
    <timeLimit steps="200"/>
    <metric>coverage</metric>
    <enumeratedValueSet variable="sensing-distance">
      <value value="3"/>
      <value value="7"/>
      <value value="11"/>
      <value value="15"/>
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
Line -7500403 true 150 150 105 195
Line -7500403 true 150 150 195 195
@#$#@#$#@
0
@#$#@#$#@
