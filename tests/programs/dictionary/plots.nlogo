; Plot code, growing ranges, histograms and exported plots. The expected output is NetLogo 6.4.0's.
to main
  print plot-name
  reset-ticks
  repeat 13 [ tick ]
  print random 1000
  set-current-plot "LINES"
  create-temporary-plot-pen "extra"
  set-plot-pen-color [10 200 30]
  plotxy -3 -1234.5
  plot-pen-up
  plot 1e6
  print (list plot-x-min plot-x-max plot-y-min plot-y-max plot-pen-exists? "Extra")
  export-all-plots "plots.csv"
  show-file "plots.csv"
  clear-plot
  auto-plot-off
  plot 50
  export-plot "lines" "plot.csv"
  show-file "plot.csv"
  carefully [ set-current-plot "none" ] [ print error-message ]
  carefully [ set-current-plot-pen "extra" ] [ print error-message ]
  carefully [ set-plot-x-range 1 1 ] [ print error-message ]
  carefully [ set-plot-pen-mode 3 ] [ print error-message ]
  carefully [ set-histogram-num-bars 0 ] [ print error-message ]
  carefully [ set-plot-pen-interval 0 histogram [1] ] [ print error-message ]
  set-current-plot "Bare"
  plot 1
  carefully [ plot-pen-down ] [ print error-message ]
end

; Prints an export from the line after its time stamp.
to show-file [name]
  file-open name
  repeat 3 [ let header file-read-line ]
  while [not file-at-end?] [ print file-read-line ]
  file-close
  file-delete name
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
-16
16
-16
16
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

PLOT
0
0
200
150
Lines
NIL
NIL
0.0
10.0
0.0
10.0
true
false
"set-plot-y-range -1 1" "if ticks mod 4 = 3 [ stop ]"
PENS
"noise" 1.0 0 -2674135 true "" "plot random 100"
"faulty" 2.5 2 -16777216 true "set-plot-pen-color sky" "plot 10 / (ticks mod 2)"

PLOT
0
0
200
150
Bare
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

PLOT
0
0
200
150
Bars
NIL
NIL
0.0
10.0
0.0
10.0
true
false
"set-histogram-num-bars 7" ""
PENS
"counts" 1.0 1 -13345367 true "" "histogram fput \"a\" n-values 60 [random-normal 5 3]"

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
