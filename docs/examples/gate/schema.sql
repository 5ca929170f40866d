CREATE TABLE patient (id int PRIMARY KEY, name text NOT NULL, town text, diagnosis text);
CREATE TABLE visit (id int PRIMARY KEY, patient_id int NOT NULL, fee numeric);
