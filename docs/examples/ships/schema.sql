-- Ships report their positions, and a port wants to know how many can come to its aid in time.
CREATE TABLE ship (
  ship_id   integer PRIMARY KEY,
  name      text NOT NULL,
  latitude  double precision NOT NULL,
  longitude double precision NOT NULL,
  max_speed integer NOT NULL
);

CREATE TABLE port (
  name      text PRIMARY KEY,
  latitude  double precision NOT NULL,
  longitude double precision NOT NULL
);

CREATE TABLE request (port text NOT NULL, deadline integer NOT NULL);
