-- The whole row of a view needs no type that the database of the inputs lacks.
-- RUN: pleakc leaks-when --format sql %s > %t.sql
-- RUN: %python %root/test/tools/postgres.py psql -XAtq -v ON_ERROR_STOP=1 \
-- RUN:   -c 'CREATE TABLE t (id int, x int)' -c 'INSERT INTO t VALUES (1, 5)' -f %t.sql | FileCheck %s

CREATE TABLE t (id int, x int);
CREATE VIEW v AS SELECT id, x + 1 AS y FROM t;

SELECT to_json(v)::text, w IS NULL FROM v LEFT JOIN v w ON w.id = v.y;
-- CHECK:      {"id":1,"y":6}
-- CHECK-NEXT: t
