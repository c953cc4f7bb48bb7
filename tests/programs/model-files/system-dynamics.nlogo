to demo
  system-dynamics-setup
  repeat 4 [ system-dynamics-go print (list ticks upper lower seep) ]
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
NetLogo 6.4.0
@#$#@#$#@
@#$#@#$#@
0.5
    org.nlogo.sdm.gui.AggregateDrawing 9
        org.nlogo.sdm.gui.StockFigure "attributes" "attributes" 1 "FillColor" "Color" 225 225 182 10 10 60 40
            org.nlogo.sdm.gui.WrappedStock "upper" "lower * 4" 1
        org.nlogo.sdm.gui.StockFigure "attributes" "attributes" 1 "FillColor" "Color" 225 225 182 200 10 60 40
            org.nlogo.sdm.gui.WrappedStock "lower" "2" 0
        org.nlogo.sdm.gui.ReservoirFigure "attributes" "attributes" 1 "FillColor" "Color" 192 192 192 300 10 30 30
        org.nlogo.sdm.gui.RateConnection 3 80 30 130 30 190 30 NULL NULL 0 0 0
            org.jhotdraw.standard.ChopBoxConnector REF 1
            org.jhotdraw.standard.ChopBoxConnector REF 3
            org.nlogo.sdm.gui.WrappedRate "gate * 3" "spill" REF 2 REF 4 0
        org.nlogo.sdm.gui.RateConnection 3 260 30 280 30 300 30 NULL NULL 0 0 0
            org.jhotdraw.standard.ChopBoxConnector REF 3
            org.jhotdraw.figures.ChopEllipseConnector REF 5
            org.nlogo.sdm.gui.WrappedRate "lower / 4 ; a quarter" "seep" REF 4
                org.nlogo.sdm.gui.WrappedReservoir  0
        org.nlogo.sdm.gui.RateConnection 3 300 30 200 90 40 50 NULL NULL 0 0 0
            org.jhotdraw.figures.ChopEllipseConnector REF 5
            org.jhotdraw.standard.ChopBoxConnector REF 1
            org.nlogo.sdm.gui.WrappedRate "1" "rain"
                org.nlogo.sdm.gui.WrappedReservoir  REF 2 0
        org.nlogo.sdm.gui.ConverterFigure "attributes" "attributes" 1 "FillColor" "Color" 130 188 183 90 90 50 50
            org.nlogo.sdm.gui.WrappedConverter "width\n+ ticks" "gate"
        org.nlogo.sdm.gui.ConverterFigure "attributes" "attributes" 1 "FillColor" "Color" 130 188 183 150 90 50 50
            org.nlogo.sdm.gui.WrappedConverter "2" "width"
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
