#include "passes/solver/Solver.h"

#include "passes/solver/Encoder.h"
#include "passes/solver/Shape.h"

namespace pleakc {

Solver::Solver(PassContext & /*context*/) {}
Solver::~Solver() = default;

Encoder &Solver::encoder() {
  if (!encoder_)
    encoder_ = std::make_unique<Encoder>();
  return *encoder_;
}

bool Solver::refutes(const Facts &facts, const Expr *condition, bool isTrue) {
  QuestionShape shape(facts.notNull);
  shape.add(facts.holding);
  shape.add(facts.notFalse);
  shape.add(condition ? Exprs{condition} : Exprs{});
  std::string key = shape.take() + (isTrue ? 't' : 'f');
  if (const auto known = answers_.find(key); known != answers_.end())
    return known->second;
  constexpr size_t mostAnswers = 4000;
  if (answers_.size() == mostAnswers)
    answers_.clear();
  return answers_[std::move(key)] = askZ3(facts, condition, isTrue);
}

bool Solver::askZ3(const Facts &facts, const Expr *condition, bool isTrue) {
  Encoder &encode = encoder();
  encode.forgetIfLarge();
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
