to demo
  print pi
end
@#$#@#$#@
GRAPHICS-WINDOW
210
10
400
200
-1
-1
12.0
1
10
1
1
1
0
1
0
1
-3
4
-2
2
1
1
1
ticks
30.0

SLIDER
0
0
100
40
pi
pi
0
10
3
1
1
NIL
HORIZONTAL

SWITCH
0
0
100
40
True
True
0
1
-1000

INPUTBOX
0
0
100
40
red
1
1
0
Number

SLIDER
0
0
100
40
end
end
0
10
1
1
1
NIL
HORIZONTAL

SLIDER
0
0
100
40
birth rate
birth rate
0
10
1
1
1
NIL
HORIZONTAL

SLIDER
0
0
100
40
2nd
2nd
0
10
1
1
1
NIL
HORIZONTAL
@#$#@#$#@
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
