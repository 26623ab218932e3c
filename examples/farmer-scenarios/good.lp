\* farm *\
Maximize
OBJ: - 260 acres_beets - 230 acres_corn - 150 acres_wheat - 210 buy_corn
 - 238 buy_wheat + 36 sell_beets + 150 sell_corn + 170 sell_wheat
 + 10 surplus_beets
Subject To
harvest_beets: 24 acres_beets - sell_beets - surplus_beets >= 0
harvest_corn: 3.6 acres_corn + buy_corn - sell_corn >= 240
harvest_wheat: 3 acres_wheat + buy_wheat - sell_wheat >= 200
land: acres_beets + acres_corn + acres_wheat <= 500
Bounds
 sell_beets <= 6000
End
