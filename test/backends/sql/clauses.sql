-- Operations share one SELECT wherever SQL's order of evaluation allows it.
-- RUN: pleakc opt --format sql %s | FileCheck %s --match-full-lines
CREATE TABLE patient (pid int PRIMARY KEY, tag text NOT NULL, ward int);
CREATE TABLE visit (vid int PRIMARY KEY, pid int NOT NULL, fee int);

CREATE TABLE totals AS
SELECT ward, sum(paid) AS total
FROM (SELECT pid, fee * 2 AS paid FROM visit WHERE fee > 0) v JOIN patient USING (pid)
WHERE tag <> 'test' GROUP BY ward HAVING count(*) > 5;
-- CHECK:      -- totals
-- CHECK-NEXT: -- returns integer, bigint
-- CHECK-NEXT: SELECT patient.ward, sum(visit.fee * 2) AS total
-- CHECK-NEXT: FROM visit
-- CHECK-NEXT: JOIN patient ON visit.pid = patient.pid
-- CHECK-NEXT: WHERE visit.fee > 0
-- CHECK-NEXT:   AND patient.tag <> 'test'
-- CHECK-NEXT: GROUP BY patient.ward
-- CHECK-NEXT: HAVING count(*) > 5;

-- The filter of a padded side belongs to the join, and its constants must be padded too.
CREATE TABLE padded AS
SELECT tag, fee, seen FROM patient
LEFT JOIN (SELECT pid, fee FROM visit WHERE fee > 9) a ON a.pid = patient.pid
LEFT JOIN (SELECT vid, true AS seen FROM visit) b ON b.vid = patient.pid;
-- CHECK:      LEFT JOIN visit ON visit.pid = patient.pid AND visit.fee > 9
-- CHECK-NEXT: LEFT JOIN (SELECT visit_2.vid, true AS seen FROM visit AS visit_2) AS q ON q.vid = patient.pid;

-- A table of the workflow is a CTE, with only the columns that are read.
CREATE TABLE pairs AS SELECT a.ward FROM totals a, totals b WHERE a.ward < b.ward;
-- CHECK:      -- pairs
-- CHECK:      WITH totals AS (
-- CHECK-NEXT:   SELECT patient.ward
-- CHECK:      FROM totals AS a
-- CHECK-NEXT: CROSS JOIN totals AS b

CREATE TABLE unknown AS SELECT mystery(fee) FROM visit;
-- CHECK:      -- unknown
-- CHECK-NEXT: -- No query computes it: it needs a choice, a loop or an opaque step.
