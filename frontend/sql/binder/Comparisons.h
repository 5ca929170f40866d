// Operators and predicates, on single values and on rows.
#pragma once

#include "frontend/sql/binder/State.h"

namespace pleakc::sql {

const Expr *bindOperator(const ast::Operator &op, Scope &scope);
const Expr *bindIs(const ast::Is &test, Scope &scope);
const Expr *bindDistinct(const ast::Distinct &test, Scope &scope);
const Expr *bindBetween(const ast::Between &test, Scope &scope);
const Expr *bindInList(const ast::InList &test, Scope &scope);
const Expr *bindQuantified(const ast::Quantified &test, Scope &scope);

/// An operator whose result must be a `boolean`.
const Expr *compareValues(const std::string &op, const Expr *left, const Expr *right,
                          Location location, Scope &scope);
/// A subquery of `width` typed values; invalid ones, after an error, if it has another number.
Projection bindSubquery(const ast::Query &query, size_t width, Scope &scope);

} // namespace pleakc::sql
