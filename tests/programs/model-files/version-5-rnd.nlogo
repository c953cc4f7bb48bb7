extensions [ rnd ]

to demo
  let pairs [["a" 0] ["b" 2] ["c" 0]]
  let weight task [ last ? ]
  print rnd:weighted-one-of pairs [ last ? ]
  print rnd:weighted-one-of pairs last
  print rnd:weighted-n-of 1 pairs weight
  print rnd:weighted-n-of-with-repeats 2 [0 5] [ ? ]
  crt 6 [ set size who ]
  ; Each old form draws as the one that took its place.
  print same task [ rnd:weighted-n-of 2 [1 2 3 4] [ ? * ? ] ] task [ rnd:weighted-n-of-list 2 [1 2 3 4] [ ? * ? ] ]
  print same task [ rnd:weighted-one-of turtles weight-of-agent ] task [ rnd:weighted-one-of turtles [ size ] ]
  random-seed 3
  let chosen sort rnd:weighted-n-of 3 turtles [ [ size ] of ? ]
  random-seed 3
  print chosen = sort rnd:weighted-n-of 3 turtles [ sum map [ ? ] (list size) ]
  print rnd:weighted-one-of no-turtles [ [ size ] of ? ]
end

to-report weight-of-agent [ agent ]
  report [ size ] of agent
end

to-report same [ old new ]
  random-seed 3
  let before list runresult old random 1000
  random-seed 3
  report before = list runresult new random 1000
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
@#$#@#$#@
@#$#@#$#@
default
true
0
Circle -7500403 true true 30 30 240
@#$#@#$#@
NetLogo 5.2.1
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
