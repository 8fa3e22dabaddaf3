\ Three assets: the best return, less a cost of concentration, under a cap on the variance
Maximize
 return: 0.08 stocks + 0.04 bonds + 0.01 cash - [ 0.02 stocks ^ 2 ] / 2
Subject To
 budget: stocks + bonds + cash = 1
 liquid: 0.25 <= bonds + cash <= 0.75
 variance: [ 0.04 stocks ^ 2 + 0.004 stocks * bonds + 0.01 bonds ^ 2 ] <= 0.0135
Bounds
 0.05 <= cash <= 0.5
End
