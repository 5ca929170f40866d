CREATE TYPE mood AS ENUM ('sad', 'ok', 'glad');
CREATE TABLE t (id int PRIMARY KEY, i int, h smallint, big bigint, n numeric, price numeric(8,2),
                f float8, r real, s text, v varchar(8), c char(4), b boolean, d date, ts timestamp,
                tz timestamptz, tm time, iv interval, m mood, p point);
CREATE TABLE u (id int PRIMARY KEY, t_id int, k int, "K" int, w text);
CREATE TABLE nothing (x int);
