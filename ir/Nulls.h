// When an expression is NULL.
#pragma once

#include "ir/Expr.h"

namespace pleakc {

/// The function's rule, weakened for operand types whose overloads may not follow it.
Nulls nullsOf(const Call *call);

/// True only if `expr` is not NULL wherever the `notNull` columns are not.
bool isNeverNull(const Expr *expr, const ColumnSet &notNull);

/// Adds columns that cannot be NULL where `condition` is true.
void addColumnsNotNullUnder(const Expr *condition, ColumnSet &notNull);

inline ColumnSet nullsRejectedBy(const Expr *condition) {
  ColumnSet columns;
  addColumnsNotNullUnder(condition, columns);
  return columns;
}

} // namespace pleakc
