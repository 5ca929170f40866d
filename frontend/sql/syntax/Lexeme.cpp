// The words, literals and symbols of SQL text.
#include "frontend/sql/syntax/Lexeme.h"

#include <algorithm>

namespace pleakc::sql {

bool isOneOf(const Lexeme &lexeme, std::initializer_list<std::string_view> spellings) {
  return std::any_of(spellings.begin(), spellings.end(),
                     [&](std::string_view spelling) { return lexeme.is(spelling); });
}

size_t matchPhrase(const Lexemes &lexemes, size_t position, std::string_view phrase) {
  for (; position < lexemes.size(); ++position) {
    size_t space = phrase.find(' ');
    if (!lexemes[position].is(phrase.substr(0, space)))
      return 0;
    if (space == std::string_view::npos)
      return position + 1;
    phrase.remove_prefix(space + 1);
  }
  return 0;
}

} // namespace pleakc::sql
