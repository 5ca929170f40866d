CREATE TYPE mood AS ENUM ('sad', 'ok', 'glad');
CREATE TYPE pair AS (x int, y text);
CREATE TABLE patient (pid int PRIMARY KEY, tag text NOT NULL, ward int, mentor int);
CREATE TABLE visit (vid int PRIMARY KEY, pid int NOT NULL, fee int, tip int, slot int);
CREATE TABLE edge (src int, dst bigint);
CREATE TABLE mixed (
  id int PRIMARY KEY, s smallint, b bigint, n numeric(7, 2), r real, d float8, v varchar(5),
  c char(3), t text, ok boolean, day date, at timestamp, span interval, ints int[], words text[],
  doc jsonb, raw json, feel mood, p pair, spot point);

CREATE FUNCTION twice(x int) RETURNS int LANGUAGE sql AS 'SELECT x * 2';
CREATE FUNCTION twice(x text) RETURNS text LANGUAGE sql AS 'SELECT x || x';
CREATE FUNCTION or_zero(int) RETURNS int LANGUAGE sql STRICT AS 'SELECT coalesce($1, 0)';
CREATE FUNCTION scaled(x numeric, factor int DEFAULT 10, shift int DEFAULT 0) RETURNS int
  LANGUAGE sql RETURN x * factor + shift;
CREATE FUNCTION top_fee(pid int) RETURNS bigint LANGUAGE sql
  AS 'SELECT fee FROM visit WHERE pid = top_fee.pid ORDER BY fee DESC NULLS LAST';
CREATE FUNCTION shadowed(pid int) RETURNS bigint LANGUAGE sql
  AS 'SELECT count(*) FROM visit WHERE pid = pid';
CREATE FUNCTION visits_of(who int) RETURNS TABLE (id int, paid numeric) LANGUAGE sql
  AS 'SELECT vid, fee + tip FROM visit WHERE pid = who ORDER BY vid';
CREATE FUNCTION fees_above(least_fee int) RETURNS SETOF int LANGUAGE sql STRICT
  AS 'SELECT fee FROM visit WHERE fee > coalesce(least_fee, 0) ORDER BY fee';
CREATE FUNCTION in_ward(w int) RETURNS SETOF patient LANGUAGE sql
  AS 'SELECT * FROM patient WHERE ward = w';
CREATE FUNCTION split(a int, OUT half int, OUT rest int) LANGUAGE sql AS 'SELECT a / 2, a % 2';
CREATE FUNCTION first_of(VARIADIC xs anyarray) RETURNS anyelement LANGUAGE sql AS 'SELECT xs[1]';
CREATE FUNCTION label(p patient) RETURNS text LANGUAGE sql STRICT
  AS $$SELECT p.tag || coalesce(p.ward, 0)$$;
