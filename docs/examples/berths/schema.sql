-- A port assigns arriving ships to its berths.
CREATE TABLE ship (
  ship_id   integer PRIMARY KEY,
  name      text NOT NULL,
  latitude  double precision NOT NULL,
  longitude double precision NOT NULL,
  length    integer NOT NULL,
  draft     integer NOT NULL,
  cargo     integer NOT NULL,
  max_speed integer NOT NULL
);

CREATE TABLE port (
  name      text PRIMARY KEY,
  latitude  double precision NOT NULL,
  longitude double precision NOT NULL,
  depth     integer NOT NULL,
  capacity  integer NOT NULL
);

CREATE TABLE berth (port text NOT NULL, berth_id integer NOT NULL, length integer NOT NULL);

CREATE TABLE request (port text NOT NULL, deadline integer NOT NULL);
