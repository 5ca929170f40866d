-- What Pleak's scripts do and PostgreSQL refuses is taken, with a warning.
-- RUN: %sources %clinic %s | FileCheck %s --implicit-check-not=error --implicit-check-not=warning

CREATE TABLE stay (pid int REFERENCES nowhere);
-- CHECK: line [[@LINE-1]]: warning: no table 'nowhere' is declared yet, {{.*}} [pleak-habit]

INSERT INTO fees SELECT sum(fee) AS total FROM visit;
-- CHECK: line [[@LINE-1]]: warning: no table 'fees' is declared, so this INSERT makes it

CREATE TABLE by_name (n int, name text, spare int);
INSERT INTO by_name SELECT tag AS name, ward AS n FROM patient;
-- CHECK: line [[@LINE-1]]: warning: {{.*}} so they go by name

-- Where PostgreSQL takes the order, the names play no part.
CREATE TABLE in_order (a int, b int);
INSERT INTO in_order SELECT ward AS b, pid AS a FROM patient;

CREATE TABLE renamed (n int);
INSERT INTO renamed SELECT fee AS price FROM visit;
SELECT r.price FROM renamed r;
-- CHECK: line [[@LINE-1]]: warning: 'price' is taken to be the column 'n'

CREATE TABLE announced (tag text);
SELECT tag INTO announced FROM patient;
-- CHECK: line [[@LINE-1]]: warning: 'announced' is already declared

-- CHECK: fees.total: value [visit.fee]
-- CHECK: by_name.n: value [by_name.n patient.ward]
-- CHECK: in_order.a: value [in_order.a patient.ward]
-- CHECK: result.price: value [renamed.n visit.fee]
-- CHECK: announced.tag: value [patient.tag]
