// What can be read off an expression without a solver: NULLs and equalities.
#include "passes/keys/Conditions.h"

#include <algorithm>

namespace pleakc {
namespace {

/// Shared operands can make an expression exponentially large as a tree. Past this size the
/// functions here claim nothing.
constexpr uint32_t largestInspectedTree = 4096;

/// Adds the columns whose being NULL makes `expr` NULL.
void addStrictColumns(const Expr *expr, ColumnSet &into) {
  if (const Column *column = expr->asColumn())
    return into.insert(column);
  const auto *call = dyn_cast<Call>(expr);
  if (!call || expr->treeSize() > largestInspectedTree)
    return;
  if (call->isCall(FunctionId::In))
    addStrictColumns(call->operand(0), into);
  else if (call->function->isStrict())
    for (const Expr *operand : call->operands())
      addStrictColumns(operand, into);
}

bool isWidening(const Type *from, const Type *to) {
  if (!to->modifiers.empty())
    return from == to;
  if (from->isInteger())
    return (to->isInteger() && to->kind >= from->kind) || to->kind == TypeKind::Numeric ||
           (to->kind == TypeKind::Float8 && from->kind != TypeKind::Int8);
  const auto isText = [](const Type *type) {
    return type->kind == TypeKind::Text || type->kind == TypeKind::Varchar;
  };
  return from->withoutModifiers() == to || (isText(from) && isText(to)) ||
         (from->kind == TypeKind::Float4 && to->kind == TypeKind::Float8);
}

/// Whether `=` between these types is the equality that keys and groups use for both.
bool shareEquality(const Type *a, const Type *b) {
  if (a->kind == TypeKind::Unknown || a->kind == TypeKind::Point)
    return false;
  return isWidening(a, b->withoutModifiers()) || isWidening(b, a->withoutModifiers());
}

} // namespace

bool isNeverNull(const Expr *expr, const ColumnSet &notNull) {
  if (expr->treeSize() > largestInspectedTree)
    return false;
  switch (expr->kind()) {
  case ExprKind::ColumnRef:
    return notNull.contains(expr->asColumn());
  case ExprKind::Literal:
    return !expr->isNull();
  case ExprKind::Choice:
    return true;
  case ExprKind::Opaque:
    return false;
  case ExprKind::Subquery:
    return cast<Subquery>(expr)->form == SubqueryKind::Exists ||
           cast<Subquery>(expr)->form == SubqueryKind::Array;
  case ExprKind::Call:
    break;
  }
  const Function *function = cast<Call>(expr)->function;
  const Exprs &operands = expr->operands();
  const auto holds = [&](const Expr *operand) { return isNeverNull(operand, notNull); };
  if (function->id == FunctionId::Coalesce || function->id == FunctionId::Greatest ||
      function->id == FunctionId::Least)
    return std::any_of(operands.begin(), operands.end(), holds);
  if (function->id == FunctionId::Case) {
    for (size_t i = 1; i < operands.size(); i += 2)
      if (!holds(operands[i]))
        return false;
    return holds(operands.back());
  }
  const bool castsPlainValue = function->isCast() &&
                               operands[0]->type()->kind != TypeKind::Unknown &&
                               operands[0]->type()->kind <= TypeKind::Date;
  if (castsPlainValue || function->nulls == Nulls::Exact || function->nulls == Nulls::OnlyFromNull)
    return std::all_of(operands.begin(), operands.end(), holds);
  return function->nulls == Nulls::Never;
}

ColumnSet nullsRejectedBy(const Expr *condition) {
  ColumnSet rejected;
  for (const Expr *conjunct : conjunctsOf(condition)) {
    if (conjunct->treeSize() > largestInspectedTree)
      continue;
    if (conjunct->isCall(FunctionId::Or)) {
      Columns common = conjunct->freeColumns().list();
      for (const Expr *alternative : conjunct->operands()) {
        const ColumnSet here = nullsRejectedBy(alternative);
        std::erase_if(common, [&](const Column *column) { return !here.contains(column); });
      }
      rejected.insert(ColumnSet(std::move(common)));
    } else if (conjunct->isCall(FunctionId::IsTrue)) {
      rejected.insert(nullsRejectedBy(conjunct->operand(0)));
    } else if (conjunct->isCall(FunctionId::IsNotNull)) {
      addStrictColumns(conjunct->operand(0), rejected);
    } else if (conjunct->isCall(FunctionId::Not) &&
               conjunct->operand(0)->isCall(FunctionId::IsNull)) {
      addStrictColumns(conjunct->operand(0)->operand(0), rejected);
    } else {
      addStrictColumns(conjunct, rejected);
    }
  }
  return rejected;
}

const Expr *withoutWidening(const Expr *expr) {
  while (isa<Call>(expr) && cast<Call>(expr)->function->isCast() &&
         isWidening(expr->operand(0)->type(), expr->type()))
    expr = expr->operand(0);
  return expr;
}

bool respectsEquality(const Expr *expr) {
  if (expr->traits().hasVolatile || expr->traits().hasOpaque)
    return false;
  if (withoutWidening(expr)->asColumn())
    return true;
  const ColumnSet &columns = expr->freeColumns();
  return std::all_of(columns.begin(), columns.end(),
                     [](const Column *column) { return column->type->equalMeansIdentical(); });
}

std::vector<Equality> equalitiesIn(const Expr *condition) {
  std::vector<Equality> equalities;
  for (const Expr *conjunct : conjunctsOf(condition)) {
    if (conjunct->isCall(FunctionId::Not) && conjunct->operand(0)->isCall(FunctionId::IsDistinct))
      conjunct = conjunct->operand(0);
    else if (!conjunct->isCall(FunctionId::Equal) &&
             !(conjunct->isCall(FunctionId::In) && conjunct->operands().size() == 2))
      continue;
    if (!shareEquality(conjunct->operand(0)->type(), conjunct->operand(1)->type()))
      continue;
    const Expr *left = withoutWidening(conjunct->operand(0));
    const Expr *right = withoutWidening(conjunct->operand(1));
    equalities.push_back({left, right});
    equalities.push_back({right, left});
  }
  return equalities;
}

} // namespace pleakc
