-- Every clause of a query reaches its report, with its own meaning.
-- RUN: %leaks %s | %brief | FileCheck %s --match-full-lines

CREATE TABLE either AS SELECT name FROM member WHERE age < 12 OR sponsor = 7;
-- CHECK: either.name: value [member.name] condition [member.age member.sponsor] member.name WHEN member.age < 12 or member.sponsor = 7
CREATE TABLE negated AS SELECT name FROM member WHERE NOT (age < 12 AND sponsor <> 7);
-- CHECK: negated.name: value [member.name] condition [member.age member.sponsor] member.name WHEN member.age >= 12 or member.sponsor = 7
CREATE TABLE listed AS SELECT name FROM member WHERE age IN (1, 2) AND card LIKE 'A%';
-- CHECK: listed.name: value [member.name] condition [member.card member.age] member.name WHEN member.age in (1, 2) and member.card like 'A%'
CREATE TABLE ranged AS SELECT name FROM member WHERE age BETWEEN 3 AND 9 AND card IS NULL;
-- CHECK: ranged.name: value [member.name] condition [member.card member.age] member.name WHEN member.age >= 3 and member.age <= 9 and member.card is null

-- Columns without a name, arithmetic, and GREATEST.
SELECT days + fine, greatest(days, fine), least(days, fine) FROM loan;
-- CHECK: result.?column?: value [loan.days loan.fine] condition [] loan.days + loan.fine WHEN always
-- CHECK: result.greatest: value [loan.days loan.fine] condition [] greatest(loan.days, loan.fine) WHEN always
-- CHECK: result.least: value [loan.days loan.fine] condition [] least(loan.days, loan.fine) WHEN always

-- A CASE gives a case for each arm. A NULL test takes the last one.
CREATE TABLE arms AS SELECT CASE WHEN days > 30 THEN fine ELSE 0 END AS due FROM loan;
-- CHECK: arms.due: value [loan.fine] condition [loan.days] loan.fine WHEN loan.days > 30 | 0 WHEN some loan has (days > 30) is not true

CREATE TABLE busy AS SELECT member FROM loan GROUP BY member HAVING sum(days) > 90;
-- CHECK: busy.member: value [loan.member] condition [loan.member loan.days] loan.member WHEN over each loan, grouped by loan.member, then only if sum(loan.days) > 90
CREATE TABLE eldest AS SELECT name FROM member ORDER BY age DESC LIMIT 3;
-- CHECK: eldest.name: value [member.name] condition [member.age] member.name WHEN over each member, then only the first 3 by member.age desc

-- A table that lends no column still shows whether it is empty.
CREATE TABLE product AS SELECT name FROM member, heap;
-- CHECK: product.name: value [member.name] condition [heap.*] member.name WHEN some heap exists

-- A constant discloses the condition under which it appears.
CREATE TABLE flag AS SELECT 'late' AS status FROM loan WHERE days > 30;
-- CHECK: flag.status: value [] condition [loan.days] 'late' WHEN some loan has days > 30

-- A count appears even if no row passes.
CREATE TABLE tally AS SELECT count(*) FROM heap WHERE y > 0;
-- CHECK: tally.count: value [heap.*] condition [heap.y] count(*) WHEN always, over each heap with y > 0

-- A table function gets its real arguments.
CREATE FUNCTION longer(n int) RETURNS TABLE (id int) AS 'SELECT id FROM loan WHERE days > n' LANGUAGE SQL;
CREATE TABLE called AS SELECT * FROM longer(7);
-- CHECK: called.id: value [loan.id] condition [loan.days] loan.id WHEN loan.days > 7
