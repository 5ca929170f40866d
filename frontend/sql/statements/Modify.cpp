// The statements that change rows.
#include "frontend/sql/statements/Definitions.h"
#include "frontend/sql/statements/Rows.h"
#include "frontend/sql/statements/StoredExprs.h"
#include "frontend/sql/statements/Views.h"
#include "frontend/sql/statements/Writes.h"

namespace pleakc::sql {
namespace {
void refuseStatement(Session &session) {
  session.fail("unsupported", session.running.origin.location, "this statement is not supported");
}
} // namespace

Relation lowerModify(Session &session, const ast::Modify &statement, Scope &scope) {
  Builder &builder = session.builder;
  if (!statement.source || statement.onConflict || !statement.columns.empty() ||
      !statement.returning.empty()) {
    refuseStatement(session);
    return {builder.singleRow(), {true}};
  }
  Projection source = bindProjection(*statement.source, scope);
  TableEntry *table = session.findRows(statement.target.name);
  if (!table) {
    session.warn("pleak-habit", statement.target.location, "no such table; the INSERT makes it");
    produceTable(session, statement.target.name, project(std::move(source), scope));
    return {builder.singleRow()};
  }
  if (source.values.size() > table->columns.size())
    refuseStatement(session);
  Exprs row;
  for (const ColumnEntry &column : table->columns) {
    const Expr *value = row.size() < source.values.size() ? source.values[row.size()].value
                                                          : defaultOf(session, column);
    row.push_back(value ? assignTo(column.type, value, column.name, statement.location, scope)
                        : builder.null(column.type));
  }
  writeTable(session, *table,
             concatenate({builder.scan(storedRows(session, *table), table->name),
                          rowsFor(*table, source.input, row, builder)},
                         builder),
             true);
  return {builder.singleRow()};
}
void truncate(Session &session, const ast::Truncate &) { refuseStatement(session); }
void copyFrom(Session &session, const ast::CopyFrom &) { refuseStatement(session); }
void applyEffects(Session &) {}
void createTrigger(Session &session, const std::shared_ptr<const ast::CreateTrigger> &) {
  refuseStatement(session);
}
void runProcedural(Session &session, const ast::Procedural &) { refuseStatement(session); }
void createType(Session &session, const ast::CreateType &) { refuseStatement(session); }
void alter(Session &session, const ast::Alter &) { refuseStatement(session); }
void drop(Session &session, const ast::Drop &) { refuseStatement(session); }
void dropTable(Session &session, TableEntry &table, bool, Location) { forgetTable(session, table); }
const TypeEntry *findDomain(Session &, const ast::TypeName &) { return nullptr; }
const Type *resolveType(Session &session, const ast::TypeName &name) {
  Scope scope(*session.binder);
  return bindType(name, scope);
}

} // namespace pleakc::sql
