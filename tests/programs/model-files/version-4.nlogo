to demo
  clear-all
  tick
  print ticks
  print filter [ ? > depth ] [1 5 9]
  print hsb 0 255 255
  set-current-plot-pen "old"
end
@#$#@#$#@
GRAPHICS-WINDOW
210
10
400
200
3
3
12.0
1
10
1
1
1
0
1
1
1
-3
3
-3
3
0
0
1
ticks

CC-WINDOW
5
5
9
9
Command Center
0

SLIDER
0
0
9
9
depth
depth
0
10
4
1
1
NIL
HORIZONTAL

BUTTON
0
0
9
9
NIL
demo
NIL
1
T
OBSERVER
NIL
NIL
NIL
NIL

PLOT
0
0
200
150
Yield
NIL
NIL
0.0
10.0
0.0
10.0
true
false
PENS
"old" 1.0 0 -16777216 true

@#$#@#$#@
@#$#@#$#@
default
true
0
Circle -7500403 true true 30 30 240
@#$#@#$#@
NetLogo 4.1.3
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
@#$#@#$#@
