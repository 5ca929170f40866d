-- Without declarations, the tables and their columns are guessed from all the statements.
-- RUN: %sources --infer-schema %s | FileCheck %s --implicit-check-not=error
-- RUN: %exits 1 pleakc leaks-when %s 2>&1 | FileCheck %s --check-prefix=WITHOUT
-- WITHOUT: use --infer-schema

-- CHECK-DAG: note: guessed table orders(buyer, total, state), with no keys or types [inferred-schema]
-- CHECK-DAG: note: guessed table crm.customer(id, name, score)
-- CHECK-DAG: note: guessed table ledger(who, amount)

CREATE TABLE big AS SELECT c.name, o.total FROM orders o JOIN crm.customer c ON c.id = o.buyer;
-- CHECK: big.name: value [crm.customer.name] condition [crm.customer.id orders.buyer]

INSERT INTO ledger (who, amount) SELECT name, total FROM big ON CONFLICT (who) DO NOTHING;
-- CHECK: ledger.amount: value [ledger.amount orders.total] condition [{{.*}}ledger.who

UPDATE crm.customer SET score = o.total FROM orders o WHERE o.state = 'paid';
-- CHECK: crm.customer.score: value [crm.customer.score orders.total] condition [orders.state]

DROP TABLE IF EXISTS leftover;
CREATE VIEW scores AS SELECT score FROM crm.customer;
-- CHECK: scores.score: value [crm.customer.score orders.total]
