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
  if (expr->isCall(FunctionId::Coalesce) || expr->isCall(FunctionId::Greatest) ||
      expr->isCall(FunctionId::Least))
    return std::any_of(operands.begin(), operands.end(), never);
  if (expr->isCall(FunctionId::Case)) {
    for (size_t i = 1; i < operands.size(); i += 2)
      if (!never(operands[i]))
        return false;
    return never(operands.back());
  }
  if (expr->isCall(FunctionId::Cast) && operands[0]->type()->isNumber() && expr->type()->isNumber())
    return never(operands[0]);
  return (rule == Nulls::Exact || rule == Nulls::OnlyFromNull) &&
         std::all_of(operands.begin(), operands.end(), never);
}

void addColumnsNotNullUnder(const Expr *condition, ColumnSet &notNull) {
  for (const Expr *conjunct : conjunctsOf(condition)) {
    if (conjunct->isCall(FunctionId::Or) && conjunct->treeSize() <= largestWalkedForNulls) {
      Columns common = conjunct->freeColumns().list();
      for (const Expr *alternative : conjunct->operands()) {
        const ColumnSet here = nullsRejectedBy(alternative);
        std::erase_if(common, [&](const Column *column) { return !here.contains(column); });
      }
      notNull.insert(ColumnSet(std::move(common)));
    } else if (conjunct->isCall(FunctionId::IsNotNull) || conjunct->isCall(FunctionId::IsTrue)) {
      addColumnsThatNullify(conjunct->operand(0), notNull);
    } else if (conjunct->isCall(FunctionId::Not) &&
               conjunct->operand(0)->isCall(FunctionId::IsNull)) {
      addColumnsThatNullify(conjunct->operand(0)->operand(0), notNull);
    } else {
      addColumnsThatNullify(conjunct, notNull);
    }
  }
}

} // namespace pleakc
