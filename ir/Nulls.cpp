#include "ir/Nulls.h"

#include <algorithm>

namespace pleakc {
namespace {

/// Shared subexpressions could make a walk exponential, so larger ones get the safe answer.
constexpr uint32_t largestWalkedForNulls = 200;

void addColumnsThatNullify(const Expr *expr, ColumnSet &columns) {
  if (const Column *column = expr->asColumn())
    columns.insert(column);
  const auto *call = dyn_cast<Call>(expr);
  if (!call || call->treeSize() > largestWalkedForNulls)
    return;
  if (call->isCall(FunctionId::In) && call->operand(0)->type()->kind != TypeKind::Unknown)
    addColumnsThatNullify(call->operand(0), columns);
  if (const Nulls rule = nullsOf(call); rule == Nulls::Exact || rule == Nulls::Strict)
    for (const Expr *operand : call->operands())
      addColumnsThatNullify(operand, columns);
}

} // namespace

Nulls nullsOf(const Call *call) {
  Nulls rule = call->function->nulls;
  if (rule == Nulls::Never)
    return rule;
  for (const Expr *operand : call->operands()) {
    if (operand->type()->kind == TypeKind::Unknown && !isa<Literal>(operand))
      return Nulls::Any;
    // The `+` of two closed paths is NULL, for one.
    if (operand->type()->kind == TypeKind::Other && rule == Nulls::Exact)
      rule = Nulls::Strict;
  }
  return rule;
}

bool isNeverNull(const Expr *expr, const ColumnSet &notNull) {
  switch (expr->kind()) {
  case ExprKind::ColumnRef:
    return notNull.contains(expr->asColumn());
  case ExprKind::Literal:
    return !expr->isNull();
  case ExprKind::Subquery:
    return cast<Subquery>(expr)->form == SubqueryKind::Exists;
  case ExprKind::Choice:
    return true;
  case ExprKind::Opaque:
    return false;
  case ExprKind::Call:
    break;
  }
  const Nulls rule = nullsOf(cast<Call>(expr));
  if (rule == Nulls::Never)
    return true;
  if (expr->treeSize() > largestWalkedForNulls)
    return false;
  auto never = [&](const Expr *operand) { return isNeverNull(operand, notNull); };
  const Exprs &operands = expr->operands();
  if (expr->isCall(FunctionId::Coalesce))
    return std::any_of(operands.begin(), operands.end(), never);
  return (rule == Nulls::Exact || rule == Nulls::OnlyFromNull) &&
         std::all_of(operands.begin(), operands.end(), never);
}

void addColumnsNotNullUnder(const Expr *condition, ColumnSet &notNull) {
  const bool looksInside =
      condition->isCall(FunctionId::IsNotNull) || condition->isCall(FunctionId::IsTrue);
  addColumnsThatNullify(looksInside ? condition->operand(0) : condition, notNull);
}

} // namespace pleakc
