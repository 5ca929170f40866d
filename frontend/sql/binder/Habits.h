// The names that Pleak's scripts use and PostgreSQL would not find. Each lookup is a last resort:
// it gives null, or a value and a `pleak-habit` warning.
#pragma once

#include "frontend/sql/binder/State.h"

namespace pleakc::sql {

/// The table `parameters` is in every FROM list.
const Expr *readParameter(const std::string &name, Location location, Scope &scope);
/// A window's keys may name output columns.
const Expr *findOutputForWindow(const std::string &name, Location location, Scope &scope);
/// A table function's columns go by the names in its body, whatever it declares.
const Expr *findBodyName(const std::string &name, const Range &range, Location location,
                         Scope &level);
/// Fills in the `bodyNames` of the range that a call of `function` has added.
void noteBodyNames(const UserFunction &function, Range &range);

} // namespace pleakc::sql
