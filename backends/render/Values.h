// A report's values and records, as the formats without nesting show them.
#pragma once

#include "ir/Report.h"

#include <optional>

namespace pleakc {

enum class Audience {
  Reader,  ///< Six significant digits; `yes` and `no`.
  Program, ///< Numbers that read back exactly; `true` and `false`.
};

/// One piece of text, which is not yet safe to show. Null is empty.
std::string textOf(const Value &value, Audience audience = Audience::Reader);

/// Nothing where no query computes the relation.
std::optional<std::string> sqlOf(Query query);

/// The records as a table, with a column for each key that any of them has.
Grid gridOf(const std::vector<Record> &records);

} // namespace pleakc
