CREATE TABLE patient (pid int PRIMARY KEY, ward text NOT NULL);
CREATE TABLE visit   (vid int PRIMARY KEY, pid int NOT NULL REFERENCES patient, fee int);

CREATE TABLE income AS
SELECT ward, sum(fee) AS fees FROM patient JOIN visit USING (pid) GROUP BY ward;
