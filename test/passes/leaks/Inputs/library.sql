CREATE TABLE member (id int PRIMARY KEY, name text NOT NULL, card text UNIQUE, age int, sponsor int);
CREATE TABLE loan (id int PRIMARY KEY, member int NOT NULL, days int, fine int, shelf int);
CREATE TABLE author (id int PRIMARY KEY, alias text);
CREATE TABLE notice (id int PRIMARY KEY, title text, amount int);
CREATE TABLE heap (x int, y int);
