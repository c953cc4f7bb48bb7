; Each grazer is steered by its own network of spiking neurons, written in HOC.
__includes ["brain.hoc"]

turtles-own [ brain energy generation ]
patches-own [ grass ]

to setup
  clear-all
  brain:seed brain:new random 1000000
  ask patches [ set grass random-float 1  recolor ]
  create-turtles population [
    setxy random-xcor random-ycor
    set brain brain:new
    set energy 5 + random 5
    set size 1.5
  ]
  reset-ticks
end

to go
  if not any? turtles [ stop ]
  ask turtles [ steer  graze  breed-or-starve ]
  ask patches [ set grass min list 1 (grass + regrowth / 1000)  recolor ]
  tick
end

to steer
  (brain:think brain (sight -45) (sight 0) (sight 45))
  right 90 * brain:turn brain
  forward 0.7
end

to-report sight [ angle ]
  report [ grass ] of patch-right-and-ahead angle 1.5
end

to graze
  set energy energy + grass - 0.25
  set grass 0
end

; A brain is freed, with its neurons, when its grazer dies.
to breed-or-starve
  if energy <= 0 [ die ]
  if energy > 15 [
    set energy energy / 2
    hatch 1 [
      set brain brain:offspring brain mutation
      set generation generation + 1
      right random 360
    ]
  ]
end

to recolor
  set pcolor scale-color green grass -0.2 2.5
end
@#$#@#$#@
GRAPHICS-WINDOW
300
10
796
507
-1
-1
8.0
1
10
1
1
1
0
1
1
1
-30
30
-30
30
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
population
population
10
300
100.0
10
1
NIL
HORIZONTAL

SLIDER
10
93
290
126
regrowth
regrowth
1
20
6.0
1
1
NIL
HORIZONTAL

SLIDER
10
131
290
164
mutation
mutation
0
1
0.2
0.05
1
NIL
HORIZONTAL

MONITOR
10
172
145
217
generation
mean [generation] of turtles
1
1
11

PLOT
10
227
290
507
Grazing
ticks
NIL
0.0
10.0
0.0
100.0
true
true
"" ""
PENS
"grazers" 1.0 0 -2674135 true "" "plot count turtles"
"grass (%)" 1.0 0 -10899396 true "" "plot 100 * mean [grass] of patches"

@#$#@#$#@
## WHAT IS IT?

Grazers see the grass to their left, ahead and to their right. A network of nine spiking neurons, the `Brain` template of `brain.hoc`, turns what they see into steering. Well-fed grazers split, and pass on their weights with small changes, so steering evolves.

## THINGS TO TRY

The experiment "evolution" compares the size of the herd, and how much grass it leaves, with and without MUTATION.

This model needs logoc: NetLogo itself cannot include HOC.
@#$#@#$#@
default
true
0
Polygon -7500403 true true 150 15 60 270 150 225 240 270

dot
false
0
Circle -7500403 true true 0 0 300
@#$#@#$#@
NetLogo 6.4.0
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
<experiments>
  <experiment name="evolution" repetitions="4" runMetricsEveryStep="false">
    <setup>setup</setup>
    <go>go</go>
    <timeLimit steps="2000"/>
    <metric>count turtles</metric>
    <metric>mean [grass] of patches</metric>
    <enumeratedValueSet variable="mutation">
      <value value="0"/>
      <value value="0.2"/>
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

arc
5.0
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
