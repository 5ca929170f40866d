// What PostgreSQL refuses although its names and types are in order. Each check reports an error.
#pragma once

#include "frontend/sql/binder/State.h"

namespace pleakc::sql {

/// Sorting, grouping and DISTINCT need an order, which `json`, `xml` and shapes lack.
void checkComparable(const Type *type, Location location, Scope &scope);
/// `value`, typed and checked as a key to sort or group by.
const Expr *comparable(const Expr *value, Location location, Scope &scope);

/// The keys of DISTINCT ON must lead ORDER BY. `scope` is the SELECT's.
void checkDistinctOn(const Exprs &keys, const std::vector<SortKey> &order, Scope &scope);
/// With DISTINCT, an aggregate is ordered only by its arguments.
void checkDistinctAggregate(const AggregateCall &call, Location location, Scope &scope);
/// A `construct` such as "CASE" may skip its operands, so none of them can return a set.
void refuseSetsIn(const Exprs &operands, std::string_view construct, Location location,
                  Scope &scope);

/// Only a statement's own WITH may hold an INSERT, UPDATE or DELETE. `scope` is that of the WITH.
bool mayChangeData(const ast::CommonTable &table, Scope &scope);
/// A recursive query, whose WITH is that of `definer`, must not read itself in an expression.
void checkNotInSubquery(const ast::TableRef &table, Scope &scope, const Scope &definer);
/// Nor may the SELECT of `scope` pad or aggregate the rows that it reads from itself.
void checkUseOfPreviousRound(Scope &scope);

} // namespace pleakc::sql
