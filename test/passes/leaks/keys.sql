-- Rows that a key makes equal are one row.
-- RUN: %leaks %s | %brief | FileCheck %s --match-full-lines

CREATE TABLE primary_key AS SELECT a.name FROM member a, member b WHERE a.id = b.id AND b.age > 17;
-- CHECK: primary_key.name: value [member.name] condition [member.age] member.name WHEN member.age > 17

-- The equality still needs a card.
CREATE TABLE unique_key AS SELECT a.name FROM member a JOIN member b USING (card) WHERE b.age > 17;
-- CHECK: unique_key.name: value [member.name] condition [member.card member.age] member.name WHEN member.card is not null and member.age > 17

CREATE TABLE chain AS SELECT a.name FROM member a, loan l, member b
  WHERE a.id = l.member AND l.member = b.id AND b.age > 17;
-- CHECK: chain.name: value [member.name] condition [member.id member.age loan.member] member.name WHEN member.age > 17 and some loan has member.id = member

CREATE TABLE no_key AS SELECT a.name FROM member a, member b WHERE a.name = b.name AND b.age > 17;
-- CHECK: no_key.name: value [member.name] condition [member.name member.age] member.name WHEN some member#2 has member.name = name and age > 17

CREATE TABLE seat (hall int, number int, price int, PRIMARY KEY (hall, number));
CREATE TABLE half_key AS SELECT b.price FROM seat a, seat b WHERE a.hall = b.hall AND a.number = 1;
-- CHECK: half_key.price: value [seat.price] condition [seat.hall seat.number] seat.price WHEN some seat#2 has hall = seat.hall and number = 1

-- Across steps too.
CREATE TABLE adult AS SELECT id FROM member WHERE age > 17;
CREATE TABLE adult_name AS SELECT name FROM adult JOIN member USING (id);
-- CHECK: adult_name.name: value [member.name] condition [member.age] member.name WHEN member.age > 17
