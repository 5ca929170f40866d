// Generated columns. A query reads one as its expression, so nothing flows from the input column
// itself, and whatever protects that column must protect what it is computed from.
#pragma once

#include "ir/Builder.h"
#include "ir/Table.h"

namespace pleakc {

/// The entry of Table::checks which says that `column` is generated as `value`.
inline const Expr *generationCheck(const Column *column, const Expr *value, Builder &builder) {
  return builder.negate(builder.test(FunctionId::IsDistinct, {builder.ref(column), value}));
}

/// The columns that an input column is generated from; none for an ordinary one.
inline Columns generatorsOf(const Column *column) {
  for (const Expr *check : tableOf(column)->checks) {
    if (!check->isCall(FunctionId::Not) || !check->operand(0)->isCall(FunctionId::IsDistinct))
      continue;
    const Exprs &sides = check->operand(0)->operands();
    if (sides[0]->asColumn() == column && !sides[1]->freeColumns().contains(column))
      return sides[1]->freeColumns().list();
  }
  return {};
}

} // namespace pleakc
