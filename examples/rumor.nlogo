; A rumor spreads between acquaintances in a country of towns, until its tellers lose interest.

breed [ people person ]

people-own [ state ]  ; "unaware", "telling" or "bored"

to setup
  clear-all
  set-default-shape people "dot"
  ask patches [ set pcolor 100.6 ]
  settle-towns
  ask people [ create-links-with min-n-of acquaintances other people [ distance myself ] ]
  repeat distant-friendships [
    ask one-of people [ create-link-with one-of other people [ set shape "arc" ] ]
  ]
  ask links [ set color [ 110 140 200 110 ] ]
  ask people [
    set size 0.4 * sqrt count my-links
    become "unaware"
  ]
  ask min-n-of 3 people [ distancexy 0 0 ] [ become "telling" ]
  reset-ticks
end

; The towns lie along a sunflower's spiral, which spaces them evenly.
to settle-towns
  let towns 14
  create-people population [
    let town random towns
    set heading 137.5 * town
    jump 0.8 * max-pycor * sqrt (town / towns)
    set heading random 360
    jump 0.6 + abs random-normal 0 3.6
  ]
  ask people [ create-links-with other people in-radius 1.5 ]
  repeat 12 [ layout-spring people links 0.2 2 0.05 ]
  clear-links
end

to go
  if not any? people with [ state = "telling" ] [ stop ]
  ask people with [ state = "telling" ] [ tell one-of my-links ]
  tick
end

; Telling someone who already knows may put the teller off.
to tell [ tie-between ]
  let listener [ other-end ] of tie-between
  ifelse [ state ] of listener = "unaware" [
    ask listener [ become "telling" ]
    ask tie-between [
      set color 27
      set thickness 0.2
    ]
  ] [
    if random 100 < boredom [ become "bored" ]
  ]
end

to become [ new-state ]
  set state new-state
  set color (ifelse-value state = "unaware" [ 96 ] state = "telling" [ 45 ] [ 15 ])
end

to-report percent [ wanted ]
  report 100 * count people with [ state = wanted ] / count people
end
@#$#@#$#@
GRAPHICS-WINDOW
300
10
796
507
-1
-1
8.0
1
10
1
1
1
0
0
0
1
-30
30
-30
30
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
population
population
50
1500
500.0
50
1
NIL
HORIZONTAL

SLIDER
10
93
290
126
acquaintances
acquaintances
1
10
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
distant-friendships
distant-friendships
0
200
30.0
5
1
NIL
HORIZONTAL

SLIDER
10
169
290
202
boredom
boredom
1
100
12.0
1
1
%
HORIZONTAL

MONITOR
10
210
145
255
have heard (%)
100 - percent \"unaware\"
1
1
11

MONITOR
155
210
290
255
still telling (%)
percent \"telling\"
1
1
11

PLOT
10
265
290
507
Spread
ticks
% of people
0.0
10.0
0.0
100.0
true
true
"" ""
PENS
"unaware" 1.0 0 -13791810 true "" "plot percent \"unaware\""
"telling" 1.0 0 -4079321 true "" "plot percent \"telling\""
"bored" 1.0 0 -2674135 true "" "plot percent \"bored\""

@#$#@#$#@
## WHAT IS IT?

People know their nearest neighbours, and a few have a friend far away. Each tick, everyone who is telling the rumor (yellow) tries one acquaintance. Someone unaware (blue) starts telling it too; someone who already knows may make the teller bored (red). The links along which the rumor travelled light up.

## THINGS TO TRY

With no DISTANT-FRIENDSHIPS the rumor creeps from town to town and often dies. A few of them carry it across the whole country.

The experiment "shortcuts" measures how far it gets, and how soon, as such friendships are added.
@#$#@#$#@
default
true
0
Polygon -7500403 true true 150 15 60 270 150 225 240 270

dot
false
0
Circle -7500403 true true 0 0 300
@#$#@#$#@
NetLogo 6.4.0
@#$#@#$#@
@#$#@#$#@
@#$#@#$#@
<experiments>
  <experiment name="shortcuts" repetitions="10" runMetricsEveryStep="false">
    <setup>setup</setup>
    <go>go</go>
    <timeLimit steps="500"/>
    <metric>100 - percent &quot;unaware&quot;</metric>
    <enumeratedValueSet variable="distant-friendships">
      <value value="0"/>
      <value value="10"/>
      <value value="30"/>
      <value value="100"/>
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

arc
5.0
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
