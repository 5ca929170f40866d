-- Names mean what they mean in PostgreSQL.
-- RUN: %leaks %s | %brief | FileCheck %s

-- A CTE hides a table.
CREATE TABLE hidden AS WITH author AS (SELECT * FROM heap) SELECT * FROM author;
-- CHECK:      hidden.x: value [heap.x] condition []
-- CHECK-NEXT: hidden.y: value [heap.y] condition []

CREATE TABLE quoted AS SELECT "Größe" AS a, "größe" AS b FROM (SELECT x AS "Größe", y AS "größe" FROM Heap) s;
-- CHECK-NEXT: quoted.a: value [heap.x] condition []
-- CHECK-NEXT: quoted.b: value [heap.y] condition []

-- A qualified star has that table's own join column; a bare one has it once, first.
CREATE TABLE one_side AS SELECT n.* FROM author a LEFT JOIN notice n USING (id);
-- CHECK-NEXT: one_side.id: value [notice.id]
-- CHECK-NEXT: one_side.title: value [notice.title]
-- CHECK-NEXT: one_side.amount: value [notice.amount]
CREATE TABLE two_sides AS SELECT * FROM author a LEFT JOIN notice n USING (id);
-- CHECK-NEXT: two_sides.id: value [author.id]
-- CHECK-NEXT: two_sides.alias: value [author.alias]
-- CHECK-NEXT: two_sides.title: value [notice.title]
-- CHECK-NEXT: two_sides.amount: value [notice.amount]

-- The innermost query that has a name supplies it.
CREATE TABLE nested AS SELECT (SELECT max(id + fine + age) FROM loan) AS top FROM member;
-- CHECK-NEXT: nested.top: value [member.age loan.id loan.fine] condition []

CREATE TABLE running AS SELECT sum(fine) OVER w FROM loan WINDOW w AS (PARTITION BY member ORDER BY shelf);
-- CHECK-NEXT: running.sum: value [loan.fine] condition [loan.member loan.shelf] sum(loan.fine) over (partition by loan.member order by loan.shelf) WHEN over each loan
