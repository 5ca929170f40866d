CREATE TABLE chronic AS SELECT id, name FROM patient WHERE diagnosis = 'diabetes';

-- No diagnosis is selected here, yet each name gives one away.
CREATE TABLE newsletter AS SELECT name FROM chronic;

CREATE TABLE monthly_report AS
SELECT town, sum(fee) AS fees
FROM patient JOIN visit ON visit.patient_id = patient.id
GROUP BY town;
