-- A volatile value is drawn once for each row, and no query can give it again.
-- RUN: %leaks %s | FileCheck %s

CREATE TABLE drawn AS SELECT name, random() AS lot FROM member;
-- CHECK:      "column": "name"
-- CHECK:      "sql": "SELECT DISTINCT
-- CHECK:      "column": "lot"
-- CHECK:      "sql": null

-- Two draws do not contradict each other.
CREATE TABLE sampled AS SELECT name FROM member WHERE random() < 0.1 AND random() > 0.9;
-- CHECK:      "table": "sampled"
-- CHECK:      "leaks": "member.name"
