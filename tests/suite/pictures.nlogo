; An 11 x 11 torus of 10-pixel patches, with one widget of each kind.

breed [ lows low ]
breed [ highs high ]

to setup
  clear-all
  reset-ticks
end

to go
  ask patch ticks 0 [ set pcolor [ 255 0 0 ] ]
  tick
end
@#$#@#$#@
GRAPHICS-WINDOW
300
10
418
129
-1
-1
10.0
1
10
1
1
1
0
1
1
1
-5
5
-5
5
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
amount
amount
0
2 * max-pxcor
3.0
1
1
kg
HORIZONTAL

SWITCH
10
95
145
128
fast?
fast?
0
1
-1000

CHOOSER
155
95
290
140
weather
weather
"rain" "sun"
1

MONITOR
10
150
145
195
luck
random 1000
0
1
11

MONITOR
155
150
290
195
ratio
1 / count turtles
2
1
11

INPUTBOX
10
200
145
260
caption
π & co
1
0
String

TEXTBOX
155
200
290
260
A note that is too long for one line of its box.
11
15.0
1

OUTPUT
300
140
418
260
11

PLOT
10
270
290
450
Births / deaths
ticks
count
0.0
10.0
0.0
10.0
true
false
"" ""
PENS
"line" 1.0 0 -2674135 true "" "plot ticks"

@#$#@#$#@
@#$#@#$#@
default
true
0
Polygon -7500403 true true 150 15 60 270 150 225 240 270

square
false
0
Rectangle -7500403 true true 0 0 300 300

flag
true
0
Rectangle -7500403 true true 0 0 300 150
Rectangle -16711936 true false 0 150 300 300
@#$#@#$#@
NetLogo 6.4.0
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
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
4.0
-0.2 0 0.0 1.0
0.0 1 1.0 0.0
0.2 0 0.0 1.0
link direction
true
0
Line -7500403 true 150 150 105 195
Line -7500403 true 150 150 195 195

dashed
0.0
-0.2 0 0.0 1.0
0.0 1 4.0 4.0
0.2 0 0.0 1.0
link direction
true
0
Line -7500403 true 150 150 105 195
Line -7500403 true 150 150 195 195
@#$#@#$#@
0
@#$#@#$#@
