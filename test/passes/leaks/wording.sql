-- Queries that differ in their results differ in their words.
-- RUN: %leaks %s | %brief | FileCheck %s

CREATE TABLE t (a int, b int);
CREATE TABLE u (x int);

-- IN and NOT IN can be NULL, which "some" and "no" cannot say.
CREATE TABLE absent AS SELECT a NOT IN (SELECT x FROM u) AS v FROM t;
-- CHECK: absent.v: {{.*}} not any(t.a = u.x over each u)
CREATE TABLE unsure AS SELECT b FROM t WHERE (a IN (SELECT x FROM u)) IS NULL;
-- CHECK: unsure.b: {{.*}} any(t.a = u.x over each u) is null

-- The number of groups is not the size of each.
CREATE TABLE groups AS SELECT count(*) AS n FROM (SELECT a FROM t GROUP BY a HAVING count(*) > 1) g;
-- CHECK: groups.n: {{.*}} then only if count(*) > 1, then all of these as one group

CREATE TABLE late AS SELECT sum(b) OVER () AS v
  FROM (SELECT b, rank() OVER (ORDER BY a) AS place FROM t) r WHERE place < 3;
-- CHECK: late.v: {{.*}} < 3, then windows over the rows that are left
CREATE TABLE early AS SELECT v
  FROM (SELECT sum(b) OVER () AS v, rank() OVER (ORDER BY a) AS place FROM t) r WHERE place < 3;
-- CHECK: early.v: {{.*}} < 3{{$}}

CREATE TABLE square AS SELECT (-a) ^ 2 AS v FROM t;
-- CHECK: square.v: {{.*}} (-t.a) ^ 2
