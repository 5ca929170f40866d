// What code that is not understood could read and write, judged by the names in its text.
#pragma once

#include "frontend/sql/statements/Session.h"

#include <unordered_set>

namespace pleakc::sql {

/// SQL and PL/pgSQL reach a table only by naming it, or through a function, a view, a trigger or
/// EXECUTE. A name counts in every schema. Code in any other language reaches everything.
class Reach {
public:
  explicit Reach(Session &session) : session_(session) {}

  /// Null for one that nothing declares, which reads everything and is taken to write nothing.
  void addFunction(const FunctionEntry *function);
  /// A procedure or a trigger's function, which writes everything if nothing declares it.
  void addRoutine(const ast::QualifiedName &name);
  void addCode(const SourceText &code, std::string_view language, bool mayWrite = true);
  void addTrigger(const ast::CreateTrigger &trigger);
  /// With all that a write to it can set off.
  void addWrite(TableEntry &table);

  bool writesAnything() const { return writesAll_ || !written_.empty() || !defined.empty(); }
  /// The current rows of all that it could read.
  Ops readRows();
  /// Reads the views that it names, so that the functions which they call take effect.
  void readViews();
  /// The tables that hold the rows which it could change.
  std::vector<TableEntry *> writtenTables();

  /// The names of the tables and views that it creates or replaces.
  std::vector<ast::QualifiedName> defined;
  /// The columns that it may add, each with its table.
  std::vector<std::pair<TableEntry *, std::string>> addedColumns;
  std::vector<FunctionEntry *> replacedFunctions;
  std::vector<TypeEntry *> alteredTypes;
  bool setsSession = false;

private:
  class Reader;
  void addRead(TableEntry &table);
  void addOperator(const std::string &name);
  void addStored(const StoredExpr &stored);
  void addEvaluatedOnWrite(const TableEntry &table);
  void settle();

  struct Code {
    const SourceText *text;
    bool mayWrite;
  };
  Session &session_;
  std::vector<Code> pending_;
  std::unordered_set<const void *> seen_;
  std::map<size_t, TableEntry *> read_, written_; ///< By number.
  bool readsAll_ = false, writesAll_ = false, isSettling_ = false;
};

} // namespace pleakc::sql
