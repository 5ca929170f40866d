-- A constraint is assumed only of rows that it holds of. Each query has rows only if it is broken.
-- RUN: %sources %s | FileCheck %s --implicit-check-not=error

CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE FUNCTION is_fine(int) RETURNS bool LANGUAGE sql RETURN $1 > 0;
CREATE TABLE t (checked int CHECK (checked > 0), typed positive, late int, unproved int, proved int,
                dropped int CHECK (dropped > 0), called int CHECK (is_fine(called)),
                due timestamptz CHECK (due > now()), needed int NOT NULL, freed int NOT NULL);
CREATE VIEW late AS SELECT late FROM t WHERE late < 0;
ALTER TABLE t ADD CHECK (late > 0), ADD CHECK (unproved > 0) NOT VALID, ADD CHECK (proved > 0) NOT VALID,
  DROP CONSTRAINT t_dropped_check, ALTER freed DROP NOT NULL;
ALTER TABLE t VALIDATE CONSTRAINT t_proved_check;
-- CHECK: late.late: {{.*}} never

SELECT checked INTO checked FROM t WHERE checked < 0;
-- CHECK: checked.checked: {{.*}} never
SELECT typed INTO typed FROM t WHERE typed < 0;
-- CHECK: typed.typed: {{.*}} never
SELECT proved INTO proved FROM t WHERE proved < 0;
-- CHECK: proved.proved: {{.*}} never
SELECT late INTO needed FROM t WHERE needed IS NULL;
-- CHECK: needed.late: {{.*}} never
SELECT unproved INTO unproved FROM t WHERE unproved < 0;
-- CHECK: unproved.unproved: value [t.unproved]
SELECT dropped INTO dropped FROM t WHERE dropped < 0;
-- CHECK: dropped.dropped: value [t.dropped]
SELECT late INTO freed FROM t WHERE freed IS NULL;
-- CHECK: freed.late: value [t.late] condition [t.freed]

-- The function may have been another when the row was written, and the time certainly was.
SELECT called INTO called FROM t WHERE called < 0;
-- CHECK: called.called: value [t.called]
SELECT due INTO due FROM t WHERE due < now();
-- CHECK: due.due: value [t.due]

-- A check that is added after a cleaning says nothing of the rows before it.
CREATE TABLE raw (n int);
SELECT n INTO removed FROM raw WHERE n < 0;
DELETE FROM raw WHERE n < 0;
ALTER TABLE raw ADD CHECK (n >= 0);
-- CHECK: removed.n: value [raw.n]

CREATE FOREIGN TABLE remote (n int CHECK (n > 0)) SERVER elsewhere;
SELECT n INTO unenforced FROM remote WHERE n < 0;
-- CHECK: unenforced.n: value [remote.n]

-- Two rows with one key are one row, so their values cannot differ.
CREATE TABLE k (plain int UNIQUE, indexed int, deferred int UNIQUE DEFERRABLE, partial int, gone int, v int);
CREATE UNIQUE INDEX ON k (indexed);
CREATE UNIQUE INDEX ON k (partial) WHERE v > 0;
CREATE UNIQUE INDEX ON k (gone);
DROP INDEX k_gone_idx;
SELECT a.v INTO plain FROM k a JOIN k b USING (plain) WHERE a.v < b.v;
-- CHECK: plain.v: {{.*}} never
SELECT a.v INTO indexed FROM k a JOIN k b USING (indexed) WHERE a.v < b.v;
-- CHECK: indexed.v: {{.*}} never
SELECT a.v INTO deferred FROM k a JOIN k b USING (deferred) WHERE a.v < b.v;
-- CHECK: deferred.v: value [k.v]
SELECT a.v INTO partial FROM k a JOIN k b USING (partial) WHERE a.v < b.v;
-- CHECK: partial.v: value [k.v]
SELECT a.v INTO gone FROM k a JOIN k b USING (gone) WHERE a.v < b.v;
-- CHECK: gone.v: value [k.v]

-- A parent's key does not reach its heirs, nor a key made with ONLY the partitions that lack it.
CREATE TABLE parent (id int PRIMARY KEY, v int);
CREATE TABLE heir () INHERITS (parent);
SELECT a.v INTO inherited FROM parent a JOIN parent b USING (id) WHERE a.v < b.v;
-- CHECK: inherited.v: value [heir.v parent.v]
CREATE TABLE split (id int, v int) PARTITION BY LIST (id);
CREATE TABLE part PARTITION OF split DEFAULT;
CREATE UNIQUE INDEX ON ONLY split (id);
SELECT a.v INTO unattached FROM split a JOIN split b USING (id) WHERE a.v < b.v;
-- CHECK: unattached.v: value [split.v]

-- A user's collation may take two different strings for equal.
CREATE TABLE folded (name text COLLATE caseless);
SELECT name INTO both_cases FROM folded WHERE name = 'a' AND name = 'A';
-- CHECK: both_cases.name: value [folded.name]

CREATE TYPE mood AS ENUM ('low', 'high');
CREATE TABLE diary (feel mood);
CREATE VIEW beyond AS SELECT feel FROM diary WHERE feel > 'high';
ALTER TYPE mood ADD VALUE 'elated';
-- CHECK: beyond.feel: value [diary.feel]
