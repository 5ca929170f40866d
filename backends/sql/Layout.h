// Line breaks and indentation. Text carries marks for them while it is put together, so that
// nesting never rewrites what is inside, a string constant least of all.
#pragma once

#include <string>
#include <string_view>

namespace pleakc::sql::printing {

/// The mark for a line break, which is a space in a short nested query.
constexpr std::string_view lineBreak{"\0n", 2};

/// `query` in brackets, indented unless it is short.
std::string nested(std::string_view query);
/// Replaces the marks.
std::string layOut(std::string_view text);

} // namespace pleakc::sql::printing
