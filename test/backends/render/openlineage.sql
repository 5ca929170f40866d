-- RUN: env SOURCE_DATE_EPOCH=86400 pleakc leaks-when --format openlineage --namespace clinic %s > %t.json
-- RUN: %python %S/Inputs/openlineage.py < %t.json | FileCheck %s

-- Every command gives the lineage.
-- RUN: env SOURCE_DATE_EPOCH=86400 pleakc check --format openlineage --namespace clinic %s \
-- RUN:   | %python %S/Inputs/openlineage.py | FileCheck %s

CREATE TABLE patient (pid int PRIMARY KEY, tag text, ward int);
CREATE TABLE visit (vid int PRIMARY KEY, pid int, fee int, slot int);
CREATE TABLE unread (x int);
-- CHECK:      1970-01-02T00:00:00Z clinic
-- CHECK-NEXT: inputs: patient visit{{$}}

CREATE TABLE costly AS SELECT tag FROM patient JOIN visit USING (pid) WHERE fee > 90;
-- CHECK-NEXT: costly.tag
-- CHECK-NEXT:   patient.pid INDIRECT/JOIN
-- CHECK-NEXT:   patient.tag DIRECT/IDENTITY: patient.tag when {{.*}}fee > 90
-- CHECK-NEXT:   visit.pid INDIRECT/JOIN
-- CHECK-NEXT:   visit.fee INDIRECT/FILTER: patient.tag when {{.*}}fee > 90

CREATE TABLE totals AS SELECT sum(fee) AS total, count(*) AS visits FROM visit GROUP BY slot;
-- CHECK-NEXT: totals.total
-- CHECK-NEXT:   visit.fee DIRECT/AGGREGATION
-- CHECK-NEXT:   visit.slot INDIRECT/GROUP_BY
-- CHECK-NEXT: totals.visits
-- CHECK-NEXT:   visit.slot INDIRECT/GROUP_BY
-- CHECK-NEXT:   visit.* DIRECT/AGGREGATION

CREATE TABLE marked AS SELECT CASE WHEN ward = 1 THEN upper(tag) END AS mark FROM patient ORDER BY pid;
-- CHECK-NEXT: marked.mark
-- CHECK-NEXT:   patient.tag DIRECT/TRANSFORMATION
-- CHECK-NEXT:   patient.ward INDIRECT/CONDITIONAL
-- CHECK-NEXT: marked
-- CHECK-NEXT:   patient.pid INDIRECT/SORT
