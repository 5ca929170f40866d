-- What Pleak's scripts do and PostgreSQL would refuse is taken, with a warning.
-- RUN: pleakc opt --format sql %clinic %s 2>%t | FileCheck %s
-- RUN: FileCheck %s --check-prefix=WARN --input-file %t --implicit-check-not=warning:
CREATE TABLE parameters (id UNIT PRIMARY KEY, least_tip int, pid int);

-- A bare name that FROM lacks is a column of `parameters`. One that FROM has is not.
SELECT pid INTO generous FROM visit WHERE tip > least_tip;
-- WARN:  :[[@LINE-1]]:49: warning: 'least_tip' is read from the table 'parameters', which is not in FROM [pleak-habit]
-- CHECK: SELECT visit.pid
-- CHECK: WHERE visit.tip > parameters.least_tip

-- A table function's own argument comes before `parameters`, which supplies one that is left out.
CREATE FUNCTION paid_over(least_tip int) RETURNS TABLE (who int)
  LANGUAGE sql AS 'SELECT pid AS payer FROM visit WHERE tip > least_tip';
SELECT who INTO given FROM paid_over(7);
-- CHECK: visit.tip > 7
SELECT who INTO left_out FROM paid_over();
-- WARN:  :[[@LINE-1]]:31: warning: 'least_tip' is read from the table 'parameters'
-- CHECK: visit.tip > parameters.least_tip
SELECT who INTO surplus FROM paid_over(8, 9);
-- WARN:  :[[@LINE-1]]:43: warning: function 'paid_over' takes 1 argument, and never reads the rest
-- CHECK: visit.tip > 8

-- Its columns also go by the names in its body, even where it declares too few.
SELECT r.payer INTO by_body FROM paid_over(1) r;
-- WARN:  :[[@LINE-1]]:8: warning: 'payer' is a name in the function's body, but not in its RETURNS
-- CHECK: SELECT visit.pid AS payer
CREATE FUNCTION wards() RETURNS TABLE (pid int) LANGUAGE sql AS 'SELECT pid, ward FROM patient';
-- WARN:  :[[@LINE-1]]:66: warning: the body of 'wards' does not return the columns that it declares
SELECT w.ward INTO undeclared FROM wards() w;
-- CHECK: SELECT patient.ward

-- A window may name an output column, and row_number() counts in the query's order.
SELECT ward + 1 AS next, row_number() OVER (PARTITION BY next) INTO numbered FROM patient ORDER BY born;
-- WARN:  :[[@LINE-1]]:58: warning: 'next' in a window is taken to be the output column
-- WARN:  :[[@LINE-2]]:26: warning: row_number() has no ORDER BY, so it is taken to count in the query's order
-- CHECK: row_number() OVER (PARTITION BY patient.ward + 1 ORDER BY patient.born)
