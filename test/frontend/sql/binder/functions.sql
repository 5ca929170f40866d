-- A SQL function is inlined with its real arguments.
-- RUN: %bound %s | FileCheck %s --implicit-check-not=warning:

CREATE FUNCTION gross(net int, rate int DEFAULT 20) RETURNS int
  LANGUAGE sql AS 'SELECT net + net * rate / 100';
SELECT gross(tip) AS usual, gross(rate => 5, net => tip) AS reduced FROM visit;
-- CHECK:      visit.tip + visit.tip * 20 / 100 AS usual
-- CHECK-SAME: visit.tip + visit.tip * 5 / 100 AS reduced

-- A strict function is NULL on NULL, whatever its body says.
CREATE FUNCTION or_zero(int) RETURNS int LANGUAGE sql STRICT AS 'SELECT coalesce($1, 0)';
SELECT or_zero(tip) FROM visit;
-- CHECK: CASE WHEN visit.tip IS NOT NULL THEN coalesce(visit.tip, 0)

-- A column hides a parameter, and a function that returns no set gives its first row.
CREATE FUNCTION top_tip(pid int) RETURNS int
  LANGUAGE sql AS 'SELECT tip FROM visit WHERE pid = top_tip.pid ORDER BY tip DESC';
SELECT top_tip(ward) FROM patient;
-- CHECK:      WHERE visit.pid = patient.ward
-- CHECK-NEXT: ORDER BY visit.tip DESC
-- CHECK-NEXT: LIMIT 1

CREATE FUNCTION paid_over(least_tip int) RETURNS TABLE (who int)
  LANGUAGE sql AS 'SELECT pid FROM visit WHERE tip > least_tip';
SELECT who FROM paid_over(7);
-- CHECK: WHERE visit.tip > 7

-- A function of a row may be written as its field.
CREATE FUNCTION badge(p patient) RETURNS text LANGUAGE sql AS 'SELECT upper(p.tag)';
SELECT p.badge FROM patient p;
-- CHECK: upper(p.tag) AS badge
