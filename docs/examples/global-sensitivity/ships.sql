-- Which ships can be unloaded in time? After the example in the Pleak paper.
CREATE TABLE ship  (ship_id int PRIMARY KEY, length int, draft int, speed int, position int);
CREATE TABLE port  (port_id int PRIMARY KEY, depth int, position int);
CREATE TABLE berth (port_id int, berth_id int, length int, PRIMARY KEY (port_id, berth_id));
CREATE TABLE slot  (port_id int, berth_id int, opens int, closes int);

CREATE TABLE options AS
SELECT ship_id
FROM ship, port JOIN berth USING (port_id) JOIN slot USING (port_id, berth_id)
WHERE ship.draft <= port.depth AND ship.length <= berth.length
  AND abs(ship.position - port.position) / ship.speed BETWEEN slot.opens AND slot.closes;

CREATE TABLE served AS SELECT DISTINCT ship_id FROM options;
