-- RUN: %refused %s | FileCheck %s --implicit-check-not=error:

SELECT tag, ward, count(*) FROM patient GROUP BY ward;
-- CHECK: :[[@LINE-1]]:8: error: column 'tag' must be in GROUP BY or in an aggregate [ungrouped-column]
SELECT pid FROM visit WHERE sum(fee) > 0;
-- CHECK: :[[@LINE-1]]:29: error: an aggregate is not allowed in WHERE [invalid-query]
-- CHECK: note: did you mean HAVING?
SELECT rank() FROM visit;
-- CHECK: :[[@LINE-1]]:8: error: 'rank' needs OVER
SELECT sum(fee) OVER recnt FROM visit WINDOW recent AS (ORDER BY vid);
-- CHECK: :[[@LINE-1]]:22: error: no window 'recnt'
-- CHECK: note: did you mean 'recent'?
SELECT DISTINCT ON (pid) fee FROM visit ORDER BY vid;
-- CHECK: :[[@LINE-1]]:21: error: each key of DISTINCT ON must come first in ORDER BY
SELECT (SELECT vid, fee FROM visit);
-- CHECK: :[[@LINE-1]]:9: error: the subquery has 2 columns, but must have 1
SELECT pid FROM patient UNION SELECT vid, pid FROM visit;
-- CHECK: :[[@LINE-1]]:31: error: this side of the set operation has 2 columns, but the first has 1
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT max(n) FROM r) TABLE r;
-- CHECK: :[[@LINE-1]]:60: error: the recursive query 'r' cannot read itself under an aggregate
SELECT (WITH gone AS (DELETE FROM visit RETURNING vid) SELECT count(*) FROM gone);
-- CHECK: :[[@LINE-1]]:14: error: 'gone' changes data, so it must be in the statement's outermost WITH
