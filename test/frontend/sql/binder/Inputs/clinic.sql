CREATE TABLE patient (pid int PRIMARY KEY, tag text NOT NULL, ward int, born date, notes json);
CREATE TABLE visit (vid int PRIMARY KEY, pid int NOT NULL, fee numeric(7, 2), tip int);
