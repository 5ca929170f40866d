CREATE TABLE patient (pid int PRIMARY KEY, tag text NOT NULL, ward int);
CREATE TABLE visit (vid int PRIMARY KEY, pid int NOT NULL, fee int);
CREATE TABLE board (bid int PRIMARY KEY, label text, amount int);
CREATE TABLE vault (code text);
