; A file whose section of turtle shapes is empty has the usual ones.
to main
  create-turtles 1 [ set shape "circle" print shape ]
end
@#$#@#$#@
GRAPHICS-WINDOW
0
0
100
100
-1
-1
13.0
1
10
1
1
1
0
1
1
1
-2
2
-2
2
0
0
1
ticks
30.0

@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
NetLogo 6.4.0
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
0
@#$#@#$#@
