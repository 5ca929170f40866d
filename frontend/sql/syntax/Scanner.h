// Cuts a script into statements and those into lexemes, as psql and PostgreSQL do between them.
#pragma once

#include "frontend/sql/syntax/Lexeme.h"

#include <memory>

namespace pleakc::sql {

/// The deepest nesting of brackets that is read.
constexpr size_t MaxBracketDepth = 1000;

class Scanner {
public:
  /// `text` must outlive the scanner.
  explicit Scanner(std::string_view text);
  ~Scanner();

  /// Fills `lexemes` with the next statement, less its semicolon; false at the end of the text.
  /// Throws the statement's first SyntaxError, but only once `lexemes` holds what could be read of
  /// it, so the next call starts at the next statement.
  bool next(Lexemes &lexemes);

private:
  class Implementation;
  friend Lexemes scanLeniently(std::string_view text);
  std::unique_ptr<Implementation> implementation_;
};

/// The lexemes of text that need not be SQL, semicolons included, less those with errors.
Lexemes scanLeniently(std::string_view text);

} // namespace pleakc::sql
