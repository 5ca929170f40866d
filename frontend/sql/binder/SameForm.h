// Whether two things come from the same text, as GROUP BY and DISTINCT need to know.
//
// This is wider than identity: subqueries, and opaque or volatile calls, are compared by their
// form.
#pragma once

#include "ir/Op.h"

namespace pleakc::sql {

bool isSameForm(const Expr *a, const Expr *b);
bool isSameForm(const Exprs &a, const Exprs &b);
bool isSameForm(const AggregateCall &a, const AggregateCall &b);
bool isSameForm(const WindowCall &a, const WindowCall &b);

/// The position of the first of `list` that has the form of `expr`; its size if none has.
size_t findSameForm(const Exprs &list, const Expr *expr);

} // namespace pleakc::sql
