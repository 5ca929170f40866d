// The syntax tree of SQL's queries.
#include "frontend/sql/syntax/Query.h"

namespace pleakc::sql::ast {

void QueryDeleter::operator()(const Query *query) const { delete query; }

} // namespace pleakc::sql::ast
