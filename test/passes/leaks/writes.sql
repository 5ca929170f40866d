-- A table that is changed holds old rows and new ones.
-- RUN: %leaks %s | %brief | FileCheck %s --match-full-lines

UPDATE notice SET title = m.name FROM member m WHERE m.id = notice.id;
-- CHECK: notice.id: value [notice.id] condition [] notice.id WHEN always
-- CHECK: notice.title: value [notice.title member.name] condition [notice.id member.id] member.name WHEN some notice has member.id = id | notice.title WHEN no member has id = notice.id
-- CHECK: notice.amount: value [notice.amount] condition [] notice.amount WHEN always

INSERT INTO heap (y, x) SELECT fine, id FROM loan;
-- CHECK: heap.x: value [loan.id heap.x] condition [] heap.x WHEN always | loan.id WHEN always
-- CHECK: heap.y: value [loan.fine heap.y] condition [] heap.y WHEN always | loan.fine WHEN always

-- In an UPDATE of a view, DEFAULT is the view's own, and so NULL: no row is left to show `secret`.
CREATE TABLE shelf (mark int DEFAULT 2, secret int);
CREATE VIEW shelf_view AS SELECT mark FROM shelf;
UPDATE shelf_view SET mark = DEFAULT;
CREATE TABLE marked AS SELECT secret FROM shelf WHERE mark = 2;
-- CHECK: marked.secret: value [] condition []{{.*}}
