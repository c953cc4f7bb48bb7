to demo
  print (list min-pxcor max-pxcor min-pycor max-pycor patch 5 0 patch 0 3)
  foreach (list rainfall irrigated? crop motto acres blank) [ value -> write value ]
  print ""
  reset-ticks
  print plot-y-max > 10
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
9
9
Rainfall
Rainfall
0
gone
140.5
1
1
mm
HORIZONTAL

SWITCH
0
0
9
9
irrigated?
irrigated?
0
1
-1000

CHOOSER
0
0
9
9
crop
crop
"rye" [1 "a b" nobody] true
1

INPUTBOX
0
0
9
9
motto
sow\nand \"reap\"
1
1
String

INPUTBOX
0
0
9
9
acres
1.5E10
1
0
Number

INPUTBOX
0
0
9
9
blank
NIL
1
0
String

BUTTON
0
0
9
9
NIL
gone
NIL
1
T
OBSERVER
NIL
NIL
NIL
NIL
1

MONITOR
0
0
9
9
NIL
gone
2
1
11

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
"" ""
PENS
"stale" 1.0 0 0 true "" "plot gone"
"a \"b\"" 1.0 0 0 true "" "if crop != \"x\\\\\" [\n plot rainfall ]"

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
