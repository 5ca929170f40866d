SELECT count(*) AS ships INTO in_time
FROM ship, port, request
WHERE port.name = request.port
  AND sqrt((ship.latitude - port.latitude) ^ 2 + (ship.longitude - port.longitude) ^ 2)
      / ship.max_speed <= request.deadline;
