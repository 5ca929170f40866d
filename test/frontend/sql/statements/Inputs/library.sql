-- A database with one of each kind of object, for pg_dump to print.
CREATE ROLE clerk;
CREATE SCHEMA audit AUTHORIZATION clerk;
CREATE SCHEMA "Odd Schema";
CREATE EXTENSION citext;
CREATE EXTENSION pgcrypto SCHEMA audit;
CREATE EXTENSION btree_gist;
CREATE EXTENSION file_fdw;
CREATE COLLATION plain (locale = 'C');
CREATE TEXT SEARCH DICTIONARY words (template = simple);
CREATE TEXT SEARCH CONFIGURATION titles (copy = simple);
CREATE CONVERSION latin FOR 'LATIN1' TO 'UTF8' FROM iso8859_1_to_utf8;

CREATE TYPE tier AS ENUM ('basic', 'gold', 'it''s');
CREATE TYPE address AS (street text COLLATE "C", zip int);
CREATE TYPE hours AS RANGE (subtype = time);
CREATE DOMAIN cents AS bigint NOT NULL DEFAULT 0 CHECK (VALUE >= 0);
ALTER DOMAIN cents ADD CONSTRAINT modest CHECK (VALUE < 1000) NOT VALID;
CREATE TYPE token;
CREATE FUNCTION token_in(cstring) RETURNS token LANGUAGE internal IMMUTABLE STRICT AS 'int4in';
CREATE FUNCTION token_out(token) RETURNS cstring LANGUAGE internal IMMUTABLE STRICT AS 'int4out';
CREATE TYPE token (input = token_in, output = token_out, like = int4);
CREATE SEQUENCE ticket AS smallint START 5 CYCLE;

CREATE TABLE member (
  id serial PRIMARY KEY,
  name varchar(40) COLLATE plain NOT NULL,
  email citext UNIQUE,
  tier tier DEFAULT 'basic',
  home address,
  open hours,
  tags text[] DEFAULT '{}',
  born date CHECK (born < current_date),
  joined timestamptz(0) DEFAULT now(),
  notes text COMPRESSION pglz,
  secret bytea DEFAULT audit.gen_random_bytes(4)
) WITH (fillfactor = 70);
ALTER TABLE member ALTER notes SET STORAGE external, ALTER notes SET STATISTICS 10,
  ALTER notes SET (n_distinct = 5), CLUSTER ON member_pkey, REPLICA IDENTITY FULL;
CREATE TABLE loan (
  id bigint GENERATED ALWAYS AS IDENTITY (START 10) PRIMARY KEY,
  member int NOT NULL REFERENCES member ON DELETE CASCADE,
  witness int REFERENCES member MATCH FULL ON DELETE SET NULL (witness) DEFERRABLE INITIALLY DEFERRED,
  during daterange,
  wait interval day to minute,
  fee cents,
  doubled bigint GENERATED ALWAYS AS (fee * 2) STORED,
  EXCLUDE USING gist (member WITH =, during WITH &&) WHERE (fee > 0),
  UNIQUE NULLS NOT DISTINCT (member, witness) INCLUDE (fee)
);
ALTER TABLE loan ADD CHECK (fee < 500) NOT VALID;
CREATE INDEX ON loan USING btree (member DESC NULLS LAST, (fee + 1)) WHERE witness IS NULL;
CREATE UNIQUE INDEX ON member (lower(name) text_pattern_ops);
CREATE INDEX ON member USING gin (to_tsvector('titles', notes)) WITH (fastupdate = off);
ALTER INDEX member_lower_idx ALTER 1 SET STATISTICS 5;
CREATE STATISTICS paired ON member, fee FROM loan;
CREATE UNLOGGED TABLE audit.trail (at timestamp, what jsonb, token token);
CREATE TABLE "Odd Schema"."Odd; Table" ("a ""b""" int, "select" text);
CREATE TABLE nothing ();
CREATE TABLE place OF address (zip NOT NULL);
CREATE TABLE junior (school text, name varchar(40) COLLATE plain) INHERITS (member);
ALTER TABLE junior ALTER born SET NOT NULL;

CREATE TABLE visit (id int, day date, member int REFERENCES member, PRIMARY KEY (id, day))
  PARTITION BY RANGE (day);
CREATE TABLE visit_old PARTITION OF visit FOR VALUES FROM (MINVALUE) TO ('2020-01-01');
CREATE TABLE visit_new PARTITION OF visit DEFAULT PARTITION BY HASH (id);
CREATE TABLE visit_even PARTITION OF visit_new FOR VALUES WITH (modulus 2, remainder 0);
CREATE TABLE visit_odd PARTITION OF visit_new FOR VALUES WITH (modulus 2, remainder 1);
CREATE INDEX ON visit (member);

CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
CREATE USER MAPPING FOR clerk SERVER files;
CREATE FOREIGN TABLE feed (line text OPTIONS (force_not_null 'true') NOT NULL, n int CHECK (n > 0))
  SERVER files OPTIONS (filename '/dev/null', format 'csv');

CREATE FUNCTION owed(who int) RETURNS numeric LANGUAGE sql STABLE
  AS 'SELECT sum(fee) FROM loan WHERE member = who';
CREATE FUNCTION is_gold(m member) RETURNS bool LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN m.tier = 'gold';
CREATE FUNCTION fees(who int DEFAULT 1, VARIADIC rest int[] DEFAULT '{}') RETURNS TABLE (fee bigint)
  LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp COST 5 ROWS 3
  BEGIN ATOMIC SELECT fee FROM loan WHERE member = who OR member = ANY (rest); END;
CREATE FUNCTION trail_length() RETURNS bigint LANGUAGE plpgsql STABLE
  AS $$ BEGIN RETURN (SELECT count(*) FROM audit.trail); END $$;
CREATE FUNCTION record_loan() RETURNS trigger LANGUAGE plpgsql
  AS $$ BEGIN INSERT INTO audit.trail VALUES (now(), to_jsonb(NEW)); RETURN NEW; END $$;
CREATE FUNCTION on_ddl() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN NULL; END $$;
CREATE PROCEDURE purge(IN cutoff date, INOUT n int DEFAULT 0) LANGUAGE sql
  AS 'DELETE FROM visit WHERE day < cutoff; SELECT 1';
CREATE FUNCTION near(int, int) RETURNS bool LANGUAGE sql IMMUTABLE RETURN abs($1 - $2) < 2;
CREATE OPERATOR ~= (leftarg = int, rightarg = int, function = near, commutator = ~=);
CREATE AGGREGATE product(numeric) (sfunc = numeric_mul, stype = numeric, initcond = '1');
CREATE FUNCTION zip_of(address) RETURNS int LANGUAGE sql RETURN ($1).zip;
CREATE CAST (address AS int) WITH FUNCTION zip_of(address) AS ASSIGNMENT;
CREATE OPERATOR CLASS by_size FOR TYPE int USING btree AS OPERATOR 1 <, FUNCTION 1 btint4cmp(int, int);

CREATE TRIGGER recorded AFTER INSERT OR UPDATE OF fee ON loan FOR EACH ROW
  WHEN (NEW.fee > 0) EXECUTE FUNCTION record_loan('a', 1);
CREATE TRIGGER batch AFTER INSERT ON loan REFERENCING NEW TABLE AS fresh EXECUTE FUNCTION record_loan();
CREATE CONSTRAINT TRIGGER late AFTER DELETE ON loan DEFERRABLE FOR EACH ROW EXECUTE FUNCTION record_loan();
ALTER TABLE loan DISABLE TRIGGER batch, ENABLE REPLICA TRIGGER late;
CREATE RULE keep AS ON DELETE TO audit.trail DO INSTEAD NOTHING;
CREATE RULE twice AS ON INSERT TO place DO ALSO (DELETE FROM nothing; NOTIFY places);
CREATE EVENT TRIGGER ddl ON ddl_command_end WHEN TAG IN ('DROP TABLE') EXECUTE FUNCTION on_ddl();
ALTER EVENT TRIGGER ddl DISABLE;
ALTER TABLE place ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY nearby ON place TO clerk USING (zip > 100) WITH CHECK (true);

CREATE VIEW a_debt WITH (security_barrier) AS SELECT m.name, owed(m.id) FROM ONLY member m WHERE is_gold(m);
CREATE VIEW busy AS SELECT m.name, count(*) FROM ONLY member m JOIN loan ON member = m.id GROUP BY m.id;
CREATE VIEW cheap AS SELECT id, doubled FROM loan WHERE fee < 500 AND member ~= 3 WITH LOCAL CHECK OPTION;
CREATE VIEW names AS SELECT name, home::int AS zip FROM member;
CREATE VIEW charged AS SELECT * FROM fees(2);
CREATE VIEW early AS SELECT a.member FROM visit_old a JOIN visit b USING (id, day) WHERE b.member > 0;
CREATE VIEW streets AS SELECT street FROM place;
CREATE VIEW fed AS SELECT line FROM feed WHERE n < 0;
CREATE VIEW trail_size AS SELECT trail_length();
CREATE VIEW "Odd Schema".shown AS SELECT "a ""b""" FROM "Odd Schema"."Odd; Table";
CREATE RECURSIVE VIEW counter (n) AS SELECT 1 UNION SELECT n + 1 FROM counter, loan WHERE n < fee;
CREATE MATERIALIZED VIEW totals AS SELECT member, product(fee) FROM loan GROUP BY member;
CREATE UNIQUE INDEX ON totals (member);
ALTER VIEW cheap ALTER id SET DEFAULT 4;

CREATE PUBLICATION everything FOR TABLE loan (id, fee) WHERE (id > 0), member;
COMMENT ON TABLE member IS E'People;\nand -- more';
COMMENT ON COLUMN member.name IS 'SELECT * FROM loan';
COMMENT ON TRIGGER recorded ON loan IS 'x';
COMMENT ON CONSTRAINT modest ON DOMAIN cents IS 'x';
GRANT SELECT (id, name), UPDATE (name) ON member TO clerk WITH GRANT OPTION;
GRANT SELECT, INSERT, TRUNCATE ON loan TO PUBLIC;
REVOKE ALL ON FUNCTION owed FROM PUBLIC;
ALTER DEFAULT PRIVILEGES IN SCHEMA audit GRANT SELECT ON TABLES TO clerk;
INSERT INTO member (name, notes) VALUES ('ann', E'\\.\nDROP TABLE loan;');
INSERT INTO loan (member, fee) VALUES (1, 3);
