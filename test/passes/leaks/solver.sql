-- Implied and contradictory conditions go, and their columns with them.
-- RUN: %leaks %s | %brief | FileCheck %s --match-full-lines

CREATE TABLE implied AS SELECT x FROM heap WHERE y > 5 AND y > 3;
-- CHECK: implied.x: value [heap.x] condition [heap.y] heap.x WHEN heap.y > 5
CREATE TABLE impossible AS SELECT x FROM heap WHERE y > 5 AND y < 3;
-- CHECK: impossible.x: value [] condition []
CREATE TABLE no_integer AS SELECT x FROM heap WHERE y > 3 AND y < 4;
-- CHECK: no_integer.x: value [] condition []
CREATE TABLE absorbed AS SELECT id FROM loan WHERE days > 5 AND (days > 3 OR fine = 1);
-- CHECK: absorbed.id: value [loan.id] condition [loan.days] loan.id WHEN loan.days > 5
CREATE TABLE dead_arm AS SELECT id FROM loan WHERE (days > 5 AND days < 3) OR fine = 1;
-- CHECK: dead_arm.id: value [loan.id] condition [loan.fine] loan.id WHEN loan.fine = 1

-- NULL fails both of these.
CREATE TABLE nullable AS SELECT x FROM heap WHERE y = y;
-- CHECK: nullable.x: value [heap.x] condition [heap.y] heap.x WHEN heap.y = heap.y
CREATE TABLE middle AS SELECT x FROM heap WHERE y > 0 OR y <= 0;
-- CHECK: middle.x: value [heap.x] condition [heap.y] heap.x WHEN heap.y > 0 or heap.y <= 0
CREATE TABLE required AS SELECT days FROM loan WHERE member = member AND (id > 0 OR id <= 0);
-- CHECK: required.days: value [loan.days] condition [] loan.days WHEN always

-- Answers are remembered, but not for a question that differs in NULLs or in which columns are one.
CREATE TABLE twin AS SELECT days FROM loan WHERE shelf > 0 OR shelf <= 0;
-- CHECK: twin.days: value [loan.days] condition [loan.shelf] loan.days WHEN loan.shelf > 0 or loan.shelf <= 0
CREATE TABLE cycle AS SELECT id FROM loan WHERE days < fine AND fine < days;
-- CHECK: cycle.id: value [] condition []
CREATE TABLE restated AS SELECT id FROM loan WHERE days < fine AND days < fine + 1;
-- CHECK: restated.id: value [loan.id] condition [loan.days loan.fine] loan.id WHEN loan.days < loan.fine

-- Division truncates: -1 / 2 is 0.
CREATE TABLE truncated AS SELECT x FROM heap WHERE y / 2 = 0 AND y < 0;
-- CHECK: truncated.x: value [heap.x] condition [heap.y] heap.x WHEN heap.y / 2 = 0 and heap.y < 0

-- A CHECK lets NULL through.
CREATE TABLE stock (item text, count int NOT NULL CHECK (count >= 0), weight int CHECK (weight >= 0), ratio float8);
CREATE TABLE checked AS SELECT item FROM stock WHERE count > -1 AND weight > -1;
-- CHECK: checked.item: value [stock.item] condition [stock.weight] stock.item WHEN stock.weight > -1
CREATE TABLE never AS SELECT item FROM stock WHERE weight < 0;
-- CHECK: never.item: value [] condition []

-- Adding 1 need not change a float.
CREATE TABLE rounding AS SELECT item FROM stock WHERE ratio + 1 = ratio;
-- CHECK: rounding.item: value [stock.item] condition [stock.ratio] stock.item WHEN stock.ratio + 1 = stock.ratio

CREATE TABLE settled AS SELECT CASE WHEN days > 0 THEN fine ELSE shelf END AS v FROM loan WHERE days > 9;
-- CHECK: settled.v: value [loan.fine] condition [loan.days] loan.fine WHEN loan.days > 9
