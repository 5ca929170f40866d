-- The attacker wants to place any one ship within 5 units on each axis.
SELECT ship.latitude approx 5 AND ship.longitude approx 5
FROM ship
cost 100;
