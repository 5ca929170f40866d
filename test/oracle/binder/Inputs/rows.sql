INSERT INTO patient VALUES (1, 'a', 1, NULL), (2, 'b', 1, 1), (3, 'b', NULL, 2), (4, 'd', 2, 9);
INSERT INTO visit VALUES (1, 1, 10, 1, 1), (2, 1, 95, NULL, 2), (3, 2, NULL, 3, 2),
  (4, 2, 10, 0, NULL), (5, 7, 40, 2, 5), (6, 1, 10, 1, 3);
INSERT INTO edge VALUES (1, 2), (2, 3), (3, 1), (3, 4), (3, 4), (NULL, NULL);
INSERT INTO mixed VALUES
  (1, 2, 30, 1.25, 0.1, 2.5, 'ab', 'x', 'ab', true, '2020-02-29', '2021-03-04 05:06:07', '1 day',
   '{1,2,NULL}', '{a,b}', '{"a": 1, "b": [1, 2]}', '{"x": 5, "y": "k"}', 'ok', '(1,u)', '(1,2)'),
  (2, -7, -1, -0.5, 3, -1e3, 'x ', 'ab', 'a%', false, '1999-12-31', '2000-01-01', '-2 hours',
   '{}', '{c}', '{"a": null}', '{}', 'sad', '(,)', '(0,0)');
INSERT INTO mixed (id) VALUES (3);
