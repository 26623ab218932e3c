\ A ferry line leases boats and berths before the weather is known. Nothing in this file says which columns come first.
Minimize
 cost: 310 boats + 45 berths
  + 0.2 carried_calm + 3.6 hired_calm + 5.6 stranded_calm
  + 0.15 carried_breezy + 2.7 hired_breezy + 4.2 stranded_breezy
  + 0.1 carried_rough + 1.8 hired_rough + 2.8 stranded_rough
  + 0.05 carried_gale + 0.9 hired_gale + 1.4 stranded_gale
Subject To
 demand_calm: carried_calm + hired_calm + stranded_calm = 900
 seats_calm: carried_calm - 120 boats <= 0
 quay_calm: carried_calm + 2 hired_calm - 150 berths <= 0
 demand_breezy: carried_breezy + hired_breezy + stranded_breezy = 1300
 seats_breezy: carried_breezy - 108 boats <= 0
 quay_breezy: carried_breezy + 2 hired_breezy - 150 berths <= 0
 demand_rough: carried_rough + hired_rough + stranded_rough = 700
 seats_rough: carried_rough - 72 boats <= 0
 quay_rough: carried_rough + 2 hired_rough - 150 berths <= 0
 demand_gale: carried_gale + hired_gale + stranded_gale = 400
 seats_gale: carried_gale - 30 boats <= 0
 quay_gale: carried_gale + 2 hired_gale - 150 berths <= 0
Bounds
 boats <= 20
 berths <= 20
End
