-- In how many ways can a ship that arrives in time be given a berth?
SELECT count(*) AS ways INTO assignments
FROM ship, port, berth, request
WHERE port.name = request.port
  AND berth.port = port.name
  AND ship.length <= berth.length
  AND ship.draft <= port.depth
  AND ship.cargo <= port.capacity
  AND sqrt((ship.latitude - port.latitude) ^ 2 + (ship.longitude - port.longitude) ^ 2)
      / ship.max_speed <= request.deadline;
