-- The forms that need several lines. test/oracle/binder holds the others.
-- RUN: pleakc opt --format sql %s | FileCheck %s

-- Only a line break parts these strings, so they are one.
SELECT 'one' -- a comment
       ' string' AS joined;
-- CHECK: SELECT 'one string'

-- A semicolon ends nothing inside quotes or comments.
SELECT $body$ a; $$ b $body$ AS "x;y" /* ; /* nested
  ; */ ; */ -- ;
;
-- CHECK: SELECT ' a; $$ b '{{.*}} AS "x;y"

-- An operator stops where a comment starts, and the last statement needs no semicolon.
SELECT 3 *-- a comment
  2 AS product
-- CHECK: SELECT 3 * 2 AS product
