#include "passes/solver/Solver.h"

#include "passes/solver/Encoder.h"

namespace pleakc {

Solver::Solver(PassContext & /*context*/) {}
Solver::~Solver() = default;

Encoder &Solver::encoder() {
  if (!encoder_)
    encoder_ = std::make_unique<Encoder>();
  return *encoder_;
}

bool Solver::refutes(const Facts &facts, const Expr *condition, bool isTrue) {
  Encoder &encode = encoder();
  z3::expr_vector claims(encode.context());
  ColumnSet mentioned;
  for (const Expr *fact : facts.holding) {
    claims.push_back(encode.isTrue(fact));
    mentioned.insert(fact->freeColumns());
  }
  for (const Expr *fact : facts.notFalse) {
    claims.push_back(!encode.isFalse(fact));
    mentioned.insert(fact->freeColumns());
  }
  if (condition) {
    claims.push_back(isTrue ? encode.isTrue(condition) : !encode.isTrue(condition));
    mentioned.insert(condition->freeColumns());
  }
  for (const Column *column : mentioned)
    if (facts.notNull.contains(column))
      claims.push_back(!encode.term(column).isNull);
  return encode.isContradictory(claims);
}

bool Solver::isPossible(const Facts &facts) { return !refutes(facts, nullptr, true); }
bool Solver::implies(const Facts &facts, const Expr *condition) {
  return refutes(facts, condition, false);
}
bool Solver::excludes(const Facts &facts, const Expr *condition) {
  return refutes(facts, condition, true);
}

} // namespace pleakc
