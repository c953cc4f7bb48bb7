extensions [ array matrix table ]
globals [ stock notes ]
breed [ cows cow ]
directed-link-breed [ paths path ]
cows-own [ milk ]
patches-own [ grass ]
paths-own [ wear ]

to setup
  clear-all
  create-cows 3 [ set milk (list who "a\"b" patch-here) fd 1 ]
  ask cow 0 [ create-paths-to other cows [ set wear myself tie ] ]
  set stock (list n-of 2 cows patches with [ pxcor = 0 ] paths [ neighbors4 ] of patch 0 0 link-set path 0 1 nobody)
  set notes (list table:from-list [["k" 1]] array:from-list [1 2] matrix:from-row-list [[1 2]])
  watch cow 1
  output-print "moo"
  reset-ticks
  tick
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
-1
1
0
1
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
"stale" 1.0 0 0 true "" "plot 1"
"a \"b\"" 1.0 0 0 true "" "if crop != \"x\\\\\" [\n plot rainfall ]"

OUTPUT
0
0
9
9
11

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
