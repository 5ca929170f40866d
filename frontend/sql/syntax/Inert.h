// The statements and psql commands that have no effect on data, known by their first words.
#pragma once

#include "frontend/sql/syntax/Lexeme.h"

namespace pleakc::sql {

/// Whether the statement can be passed over. Throws a SyntaxError for one that is known, and whose
/// effect cannot be followed. Takes a leading EXPLAIN ANALYZE off a statement, since that runs it.
bool isInert(Lexemes &lexemes);

enum class PsqlEffect : uint8_t { None, EndsStatement, Copies };

/// Throws a SyntaxError for a command that is unknown, or that decides which statements run.
PsqlEffect effectOfPsqlCommand(const Lexeme &command);

} // namespace pleakc::sql
