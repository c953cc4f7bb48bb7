; An exported world with a value of every kind, before and after importing it. The expected output is NetLogo 6.4.0's.
globals [zoo a_b a-b]
breed [wolves wolf]
breed [owls owl]
directed-link-breed [roads road]
undirected-link-breed [fences fence]
turtles-own [friend]
wolves-own [pack age]
owls-own [age wings]
patches-own [notes]
roads-own [toll]

to setup
  clear-all
  create-wolves 3 [ fd random-float 1 set age who ]
  create-owls 1 [ set shape "box" set color [1 2 3 4] set label "hoo, \"hoo\"" set wings 2e23 ]
  create-turtles 2 [ hide-turtle ]
  ask wolf 2 [ create-road-to wolf 0 [ set toll 0.1 tie ] create-fence-with owl 3 ]
  ask wolves [ set pack other wolves set friend turtle 4 ]
  ask turtle 4 [ die ]
  ask patch 1 -1 [ set notes (list self "a\nb" turtles-here neighbors4) set pcolor 33.3 ]
  set zoo (list turtles patches links wolves roads road 2 0 links with [true] no-turtles random-normal 0 1)
  follow owl 3
  reset-ticks
  tick
  tick-advance 0.25
end

to main
  setup
  export-world "before.csv"
  random-seed 1
  resize-world 0 3 0 3
  set rate 9
  import-world "before.csv"
  export-world "after.csv"
  print lines "before.csv" = lines "after.csv"
  foreach lines "after.csv" [ line -> print ifelse-value length line > 900 [ substring line 0 70 ] [ line ] ]
  print random 1000000
end

; The lines after the time stamp.
to-report lines [name]
  let found []
  file-open name
  while [not file-at-end?] [ set found lput file-read-line found ]
  file-close
  report sublist found 3 length found
end
@#$#@#$#@
GRAPHICS-WINDOW
210
10
647
448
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
-1
1
-1
1
0
0
1
ticks
30.0

SLIDER
0
0
100
30
Rate
Rate
0
10
2.5
0.5
1
NIL
HORIZONTAL

OUTPUT
0
0
100
100
12

PLOT
0
0
200
150
Ages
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
"count" 1.0 0 -2674135 true "" "plot count turtles"
"late" 1.0 0 -16777216 true "" "if ticks > 0 [ plot 30 ]"

@#$#@#$#@
@#$#@#$#@
default
true
0
Circle -7500403 true true 30 30 240

box
false
0
Rectangle -7500403 true true 30 30 270 270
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
Line -7500403 true 150 150 90 180
@#$#@#$#@
0
@#$#@#$#@
