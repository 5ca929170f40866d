-- A library's nightly reports: SQL alone is a workflow too.
CREATE TABLE member (
  id   int PRIMARY KEY,
  name text NOT NULL,
  age  int  NOT NULL CHECK (age >= 0),
  town text
);
CREATE TABLE loan (
  id        int PRIMARY KEY,
  member_id int NOT NULL REFERENCES member,
  title     text NOT NULL,
  days_late int NOT NULL,
  fine      int NOT NULL CHECK (fine BETWEEN 0 AND 50)
);

CREATE VIEW adult AS SELECT id, name FROM member WHERE age >= 18;

CREATE TABLE reminder AS
  SELECT DISTINCT adult.name
  FROM adult JOIN loan ON loan.member_id = adult.id
  WHERE days_late > 14 AND days_late > 0;

CREATE TABLE town_fines AS
  SELECT town, sum(fine) AS total
  FROM member JOIN loan ON loan.member_id = member.id
  GROUP BY town
  HAVING count(*) >= 5;

CREATE TABLE notice AS
  SELECT CASE WHEN days_late > 60 THEN title ELSE 'a book' END AS subject FROM loan;
