-- Each wrong name is reported once, with what may have been meant.
-- RUN: %refused %s | FileCheck %s --implicit-check-not=error: --implicit-check-not=warning:

SELECT tga, "Ward" FROM patient;
-- CHECK:      name-errors.sql:[[@LINE-1]]:8: error: no column 'tga' [unknown-column]
-- CHECK-NEXT: | SELECT tga, "Ward" FROM patient;
-- CHECK-NEXT: | ^
-- CHECK-NEXT: note: did you mean 'tag'?
-- CHECK:      :[[@LINE-5]]:13: error: no column 'Ward'
-- CHECK:      note: did you mean 'ward'?
SELECT p.fee FROM patient p JOIN visit v USING (pid);
-- CHECK: :[[@LINE-1]]:8: error: no column 'fee' in 'p'
-- CHECK: note: did you mean 'v.fee'?
SELECT pid FROM patient WHERE tag = "urgent";
-- CHECK: :[[@LINE-1]]:37: error: no column 'urgent'
-- CHECK: note: a string takes plain single quotes
SELECT fee * 2 AS twice FROM visit WHERE twice > 1;
-- CHECK: :[[@LINE-1]]:42: error: no column 'twice'
-- CHECK: note: only ORDER BY, GROUP BY and DISTINCT ON can name an output column
SELECT pid FROM patient, visit;
-- CHECK: :[[@LINE-1]]:8: error: column 'pid' is ambiguous [ambiguous-name]
-- CHECK: note: did you mean 'patient.pid' or 'visit.pid'?
SELECT patient.pid FROM patient p;
-- CHECK: :[[@LINE-1]]:8: error: no table 'patient' in FROM [unknown-table]
-- CHECK: note: did you mean its alias 'p'?
SELECT 1 FROM patient p, (SELECT p.pid) s;
-- CHECK: :[[@LINE-1]]:34: error: no table 'p' in FROM
-- CHECK: note: {{.*}} needs LATERAL
SELECT 1 FROM patient, patient;
-- CHECK: :[[@LINE-1]]:24: error: 'patient' is in FROM twice
SELECT 1 FROM patient JOIN visit USING (vid);
-- CHECK: :[[@LINE-1]]:41: error: no column 'vid' on the left side of the join

-- Nothing that follows from a fault is a second one, in this statement or a later one.
CREATE TABLE copy AS SELECT * FROM patinet p WHERE p.age > 1 ORDER BY 3;
-- CHECK: :[[@LINE-1]]:36: error: no table 'patinet' [unknown-table]
-- CHECK: note: did you mean 'patient'?
SELECT DISTINCT lower(anything) + 1, count(*) FROM copy GROUP BY other ORDER BY third;

-- A function's body is bound where it is called, so it may name a table that is made later.
CREATE FUNCTION oldest() RETURNS date LANGUAGE sql AS 'SELECT min(brn) FROM patient';
SELECT oldest();
-- CHECK: :[[@LINE-2]]:67: error: no column 'brn'
-- CHECK: note: in the call of 'oldest' at {{.*}}name-errors.sql:[[@LINE-2]]:8
