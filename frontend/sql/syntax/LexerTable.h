// The automaton of grammar/SqlLexer.g4, as a table over bytes.
#pragma once

#include <cstddef>
#include <string_view>

namespace pleakc::sql {

/// Returns the type of the longest token at `position`, which is inside `text`, and moves past it.
size_t matchToken(std::string_view text, size_t &position);

} // namespace pleakc::sql
