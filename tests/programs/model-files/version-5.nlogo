breed [ seeds ]
breed [ agents agent ]
to demo
  let add task [ ?1 + ?2 ]
  print (runresult add 1 2)
  print map [ map [ ? * 10 ] ? ] [[1 2] [3]]
  print n-values 3 [ ? ]
  print sort-by [ ?1 > ?2 ] [1 3 2]
  print (map [ ?2 ] [1 2] [3 4])
  foreach [1 2] [ let outer ? foreach [5] [ type outer + ? ] ]
  print ""
  create-seeds 2
  foreach [0 1] [ ask seeds with [ who = ? ] [ type who + ? ] ]
  print ""
  run task greet
  print (runresult task + 4 5)
  print list is-reporter-task? add is-command-task? add
  let insert-item 7
  print range insert-item
  print runresult "reduce [ ?1 * ?2 ] [2 3 4]"
  print map [ x -> x + 1 ] [1]
  let agent 2
  print ifelse-value true [ 1 ] [ 5 ] + agent
  reset-ticks
  print tally
end

globals [ tally ]

to greet print "hello" end
to-report range [ n ] report word "mine " n end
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
"a" 1.0 0 0 true "" "set tally sum map [ ? * ? ] [1 2]"

@#$#@#$#@
@#$#@#$#@
default
true
0
Circle -7500403 true true 30 30 240
@#$#@#$#@
NetLogo 5.3.1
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
