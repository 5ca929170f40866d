#include "backends/sql/Layout.h"

#include <algorithm>

namespace pleakc::sql::printing {
namespace {

constexpr std::string_view indentMark{"\0>", 2}, dedentMark{"\0<", 2};
constexpr size_t longestInlineQuery = 64;
/// Beyond it the indentation alone would grow quadratically.
constexpr size_t deepestIndentation = 12;

} // namespace

std::string nested(std::string_view query) {
  std::string text = "(";
  if (query.size() > longestInlineQuery)
    return text.append(indentMark).append(query).append(dedentMark) += ')';
  text.append(query);
  for (size_t at = 0; (at = text.find(lineBreak, at)) != std::string::npos;)
    text.replace(at, lineBreak.size(), " ");
  return text += ')';
}

std::string layOut(std::string_view text) {
  std::string result;
  result.reserve(text.size() + text.size() / 4);
  size_t depth = 0;
  for (size_t at = 0; (at = text.find('\0')) != std::string_view::npos;) {
    const std::string_view mark = text.substr(at, 2);
    depth += mark == indentMark;
    depth -= mark == dedentMark;
    result.append(text.substr(0, at))
        .append("\n")
        .append(2 * std::min(depth, deepestIndentation), ' ');
    text.remove_prefix(at + mark.size());
  }
  return result.append(text);
}

} // namespace pleakc::sql::printing
