; Fish shoal and graze on plankton, and sharks hunt them.

breed [ fishes fish ]
breed [ sharks shark ]

turtles-own [ energy ]
patches-own [ plankton ]  ; from 0 to 1

to setup
  clear-all
  set-default-shape fishes "fish"
  set-default-shape sharks "shark"
  ask patches [ set plankton random-float 1 ]
  repeat 5 [ diffuse plankton 1 ]
  create-fishes initial-fish [
    set color one-of [ 26 27 44 45 46 ]
    set size 3.2
    set energy random-float 10
  ]
  create-sharks initial-sharks [
    set color 8
    set size 9
    set energy 50 + random-float 50
  ]
  ask turtles [ setxy random-xcor random-ycor ]
  ask patches [ color-water ]
  reset-ticks
end

to go
  if not any? fishes [ stop ]
  ask fishes [
    swim
    graze
    live 0.07 12
  ]
  ask sharks [
    hunt
    live 0.2 160
  ]
  diffuse plankton 0.15
  ask patches [
    set plankton plankton + regrowth / 100 * (1 - plankton)
    color-water
  ]
  tick
end

; A fish flees a shark before all else, then keeps its distance, then follows the shoal.
to swim
  let threat min-one-of sharks in-radius vision [ distance myself ]
  let shoal other fishes in-radius vision
  (ifelse
    threat != nobody [ turn-toward (bearing threat) + 180 20 ]
    any? shoal [ keep-with shoal ])
  right random-normal 0 3
  forward 0.6
end

to keep-with [ shoal ]
  let nearest min-one-of shoal [ distance myself ]
  ifelse distance nearest < 1.6 [
    turn-toward (bearing nearest) + 180 4
  ] [
    let east sum [ dx ] of shoal
    let north sum [ dy ] of shoal
    if east != 0 or north != 0 [ turn-toward atan east north 10 ]
    turn-toward bearing one-of shoal 4
  ]
end

to graze
  set energy energy + 0.3 * plankton
  set plankton 0.4 * plankton
end

to hunt
  let prey min-one-of fishes in-cone 12 200 [ distance myself ]
  if prey != nobody [
    turn-toward bearing prey 9
    if distance prey < 2 [
      ask prey [ die ]
      set energy energy + 5
    ]
  ]
  forward 0.75
end

; An animal spends energy each tick, starves without it, and breeds when it has plenty.
to live [ cost plenty ]
  set energy energy - cost
  if energy < 0 [ die ]
  if energy > plenty [
    set energy energy / 2
    hatch 1 [ right random-normal 0 30 ]
  ]
end

to turn-toward [ direction most ]
  right median (list (- most) (subtract-headings direction heading) most)
end

to-report bearing [ animal ]
  report ifelse-value distance animal = 0 [ heading ] [ towards animal ]
end

to color-water
  set pcolor scale-color sky plankton -0.5 3
end
@#$#@#$#@
GRAPHICS-WINDOW
300
10
913
504
-1
-1
5.0
1
10
1
1
1
0
1
1
1
-60
60
-48
48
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
initial-fish
initial-fish
10
1000
300.0
10
1
NIL
HORIZONTAL

SLIDER
10
93
290
126
initial-sharks
initial-sharks
0
20
4.0
1
1
NIL
HORIZONTAL

SLIDER
10
131
290
164
vision
vision
1
10
5.0
0.5
1
patches
HORIZONTAL

SLIDER
10
169
290
202
regrowth
regrowth
0
3
0.8
0.1
1
%
HORIZONTAL

MONITOR
10
210
145
255
fish
count fishes
0
1
11

MONITOR
155
210
290
255
sharks
count sharks
0
1
11

PLOT
10
265
290
504
Populations
ticks
animals
0.0
10.0
0.0
100.0
true
true
"" ""
PENS
"fish" 1.0 0 -955883 true "" "plot count fishes"
"sharks x 10" 1.0 0 -13791810 true "" "plot 10 * count sharks"

@#$#@#$#@
## WHAT IS IT?

Fish keep together, graze the plankton and scatter before sharks. Shoals leave dark trails of grazed water, which slowly grow back. Both kinds of animal breed when well fed and starve when not.

## THINGS TO TRY

With little VISION the fish neither shoal nor see a shark coming. A higher REGROWTH feeds more fish, and in the end more sharks.

The experiment "vision" counts both populations for several ranges of vision.
@#$#@#$#@
default
true
0
Polygon -7500403 true true 150 15 60 270 150 225 240 270

fish
true
0
Polygon -7500403 true true 150 10 177 35 196 80 198 125 182 180 160 222 195 290 150 265 105 290 140 222 118 180 102 125 104 80 123 35
Polygon -1 true false 105 92 150 104 195 92 198 116 150 128 102 116
Circle -16777216 true false 118 45 20
Circle -16777216 true false 162 45 20

shark
true
0
Polygon -7500403 true true 150 0 168 16 180 50 184 84 244 146 183 126 176 178 194 208 168 200 158 244 192 298 150 276 118 292 143 244 132 200 106 208 124 178 117 126 56 146 116 84 120 50 132 16
Polygon -11053225 true false 150 86 158 130 150 176 142 130
Circle -16777216 true false 126 34 10
Circle -16777216 true false 164 34 10
@#$#@#$#@
NetLogo 6.4.0
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
<experiments>
  <experiment name="vision" repetitions="3" runMetricsEveryStep="false">
    <setup>setup</setup>
    <go>go</go>
    <timeLimit steps="300"/>
    <metric>count fishes</metric>
    <metric>count sharks</metric>
    <enumeratedValueSet variable="vision">
      <value value="1"/>
      <value value="3"/>
      <value value="5"/>
      <value value="7"/>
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
