// The front end's entry points, for scripts and for workflows.
#include "frontend/sql/Lowering.h"

#include "frontend/sql/binder/Calls.h"
#include "frontend/sql/binder/Coercion.h"
#include "frontend/sql/binder/SchemaGuess.h"
#include "frontend/sql/statements/Definitions.h"
#include "frontend/sql/statements/Rows.h"
#include "frontend/sql/statements/Statements.h"
#include "frontend/sql/statements/Views.h"
#include "frontend/sql/syntax/Parser.h"

namespace pleakc::sql {
namespace {

void runScripts(const std::vector<SourceText> &scripts, Session &session) {
  for (const SourceText &script : scripts) {
    StatementReader reader(script, session.diagnostics);
    while (const SharedStatement statement = reader.next())
      lowerStatement(session, statement, {});
    // pg_dump empties the search path for its own session, which ends with its file.
    if (session.catalogue.path->empty()) {
      session.catalogue.path = Catalogue::defaultPath();
      session.catalogueChanged();
    }
  }
  beginStatement(session, {});
  fillModule(session);
}

std::string workflowName(const ast::QualifiedName &name) {
  return name.schema == TemporarySchema ? name.name : shownName(name.schema, name.name);
}

/// Null unless the statement itself is a change to data.
const ast::Modify *changeIn(const ast::Query &query) {
  if (const auto *modify = query.getIf<ast::Modify>())
    return modify;
  const auto *nested = query.getIf<ast::Nested>();
  return nested ? changeIn(*nested->inner) : nullptr;
}

std::pair<ScriptStatement::Role, std::string> roleOf(const ast::Statement &statement) {
  using Role = ScriptStatement::Role;
  using Kind = ast::StatementKind;
  switch (statement.kind) {
  case Kind::Invalid: {
    const std::string &name = statement.as<ast::Invalid>().defines;
    return {name.empty() ? Role::Other : Role::ProducesTable, name};
  }
  case Kind::Run:
    if (const ast::Modify *change = changeIn(*statement.as<ast::Run>().query))
      return {Role::ChangesTable, workflowName(change->target.name)};
    return {Role::Query, ""};
  case Kind::CreateTable:
    return {Role::DeclaresTable, workflowName(statement.as<ast::CreateTable>().name)};
  case Kind::CreateTableAs:
    return {Role::ProducesTable, workflowName(statement.as<ast::CreateTableAs>().name)};
  case Kind::CreateView:
    return {Role::ProducesTable, workflowName(statement.as<ast::CreateView>().name)};
  case Kind::Refresh:
    return {Role::ChangesTable, workflowName(statement.as<ast::Refresh>().view)};
  case Kind::Truncate:
    return {Role::ChangesTable, workflowName(statement.as<ast::Truncate>().targets[0].name)};
  case Kind::CreateFunction: {
    const auto &function = statement.as<ast::CreateFunction>();
    return {function.returnsSet ? Role::TableFunction : Role::Definition,
            workflowName(function.name)};
  }
  case Kind::CreateIndex:
  case Kind::CreateType:
  case Kind::CreateDefined:
  case Kind::CreateNamed:
  case Kind::CreateTrigger:
  case Kind::Policy:
  case Kind::Alter:
    return {Role::Definition, ""};
  default:
    return {Role::Other, ""};
  }
}

void addChangesInWith(const ast::Query &query, Names &tables) {
  for (const ast::CommonTable &table : query.with)
    if (const ast::Modify *change = changeIn(*table.query))
      tables.push_back(workflowName(change->target.name));
  if (const auto *nested = query.getIf<ast::Nested>())
    addChangesInWith(*nested->inner, tables);
}

bool changesColumns(const ast::AlterAction &action) {
  using Kind = ast::AlterAction::Kind;
  return action.kind == Kind::AddColumn || action.kind == Kind::DropColumn ||
         action.kind == Kind::SetType || action.kind == Kind::RenameColumn;
}

Names otherChanges(const ast::Statement &statement) {
  Names tables;
  if (const auto *run = statement.getIf<ast::Run>())
    addChangesInWith(*run->query, tables);
  if (const auto *creation = statement.getIf<ast::CreateTableAs>())
    addChangesInWith(*creation->query, tables);
  if (const auto *copy = statement.getIf<ast::CopyFrom>())
    tables.push_back(workflowName(copy->table));
  if (const auto *alter = statement.getIf<ast::Alter>();
      alter && llvm::any_of(alter->actions, changesColumns))
    tables.push_back(workflowName(alter->target.name));
  if (const auto *truncate = statement.getIf<ast::Truncate>())
    for (const ast::Truncate::Target &target : llvm::drop_begin(truncate->targets))
      tables.push_back(workflowName(target.name));
  return tables;
}

/// The versions of a run in which the statements follow one another.
class SequentialVersions final : public Versions {
public:
  const Op *read(const std::string &table) override { return latest_[table]; }
  void write(StoreOp *version) override { latest_[version->name] = version; }
  void drop(const std::string &table) override { latest_.erase(table); }

private:
  std::map<std::string, const Op *> latest_;
};

/// The query's first value if it is one Boolean, otherwise whether it has rows.
const Expr *conditionOfQuery(const ast::Query &query, Scope &scope) {
  const Op *rows = bindQuery(query, scope).rows;
  const bool isTest = rows->outputs().size() == 1 && rows->output(0)->type->kind == TypeKind::Bool;
  return scope.builder.exists(
      isTest ? scope.builder.filter(rows, scope.builder.ref(rows->output(0))) : rows);
}

const Expr *conditionOnRows(const ast::Expr &test, const Names &tables, Session &session) {
  Builder &builder = session.builder;
  Scope scope(*session.binder);
  Ops scans;
  for (const std::string &name : tables) {
    const size_t dot = name.find('.');
    ast::QualifiedName qualified{"", name};
    if (dot != std::string::npos && session.findTable({name.substr(0, dot), name.substr(dot + 1)}))
      qualified = {name.substr(0, dot), name.substr(dot + 1)};
    auto isListed = [&](const Range &range) { return range.alias == qualified.name; };
    const auto relation = llvm::any_of(scope.ranges, isListed)
                              ? std::nullopt
                              : session.findRelation(qualified, false);
    if (relation) {
      scans.push_back(builder.scan(relation->rows, qualified.name));
      scope.addRange(qualified.name, scans.back()->outputs());
    }
  }
  const Expr *condition = bindCondition(test, scope, "a condition");
  const Op *rows = nullptr;
  for (const Op *scan : scans)
    if (condition->freeColumns().containsAnyOf(scan->outputs()))
      rows = rows ? builder.join(JoinKind::Inner, rows, scan) : scan;
  if (rows)
    return builder.exists(builder.filter(rows, condition));
  const auto *query = dyn_cast<Subquery>(condition);
  return query && query->form == SubqueryKind::Exists
             ? condition
             : builder.test(FunctionId::IsTrue, {condition});
}

} // namespace

void lowerScripts(const std::vector<SourceText> &scripts, Module &module, Diagnostics &diagnostics,
                  const LoweringOptions &options) {
  SchemaGuess guess;
  if (options.inferSchema) {
    Module scratch;
    Diagnostics ignored;
    Session trial(scratch, ignored, &guess, false);
    runScripts(scripts, trial);
    guess.finish(diagnostics);
  }
  Session session(module, diagnostics, options.inferSchema ? &guess : nullptr, false);
  runScripts(scripts, session);
}

std::vector<ScriptStatement> parseScript(const SourceText &script, Diagnostics &diagnostics) {
  std::vector<ScriptStatement> statements;
  StatementReader reader(script, diagnostics);
  while (const SharedStatement statement = reader.next()) {
    auto [role, name] = roleOf(*statement);
    statements.push_back(
        {role, std::move(name), statement->location, statement, otherChanges(*statement)});
  }
  return statements;
}

bool looksLikeSql(std::string_view text) {
  const Lexemes words = scanLeniently(text);
  size_t first = 0;
  while (first < words.size() && (words[first].is("(") || words[first].is(";")))
    ++first;
  auto starts = [&](std::string_view phrase) {
    return first < words.size() && matchPhrase(words, first, phrase) != 0;
  };
  auto has = [&](std::string_view word) {
    return llvm::any_of(words, [&](const Lexeme &lexeme) { return lexeme.is(word); });
  };
  for (const std::string_view verb : {"create", "alter", "drop"})
    for (const char *object :
         {"table", "view", "materialized view", "function", "procedure", "or replace", "temp",
          "temporary", "unlogged", "index", "unique index", "type", "domain", "schema", "trigger"})
      if (starts(fmt::format("{} {}", verb, object)))
        return true;
  return starts("insert into") || starts("delete from") || starts("merge into") ||
         starts("truncate table") || starts("refresh materialized view") ||
         (starts("truncate") && (words.size() <= first + 3 || has(","))) ||
         (starts("do") && text.find('$') != text.npos &&
          llvm::any_of(words, [](auto &word) { return word.form == Lexeme::Form::String; })) ||
         (starts("call") && first + 2 < words.size() && words[first + 2].is("(")) ||
         (starts("select") && (has("from") || has("into") || has(";") || has("("))) ||
         (starts("with") && has("as") && has("(")) ||
         (starts("update") && has("set") && has("=")) ||
         ((starts("begin") || starts("truncate") || starts("set") || starts("call") ||
           starts("do") || starts("refresh materialized")) &&
          has(";"));
}

WorkflowLowering::WorkflowLowering(Module &module, Diagnostics &diagnostics,
                                   const std::vector<ScriptStatement> &inferSchemaFrom) {
  std::shared_ptr<SchemaGuess> guess;
  if (!inferSchemaFrom.empty()) {
    guess = std::make_shared<SchemaGuess>();
    Module scratch;
    Diagnostics ignored;
    SequentialVersions versions;
    Session trial(scratch, ignored, guess.get(), true);
    trial.versions = &versions;
    for (const ScriptStatement &statement : inferSchemaFrom)
      lowerStatement(trial, statement.syntax, {});
    guess->finish(diagnostics);
  }
  session_ = std::make_unique<Session>(module, diagnostics, guess.get(), true);
  session_->ownedGuess = std::move(guess);
}

WorkflowLowering::~WorkflowLowering() = default;

void WorkflowLowering::lower(const ScriptStatement &statement, Versions &versions,
                             const Origin &origin, const std::string &resultName) {
  const llvm::SaveAndRestore<Versions *> during(session_->versions, &versions);
  lowerStatement(*session_, statement.syntax, origin, resultName);
}

void WorkflowLowering::lowerFunctionBody(const ScriptStatement &function, Versions &versions,
                                         const Origin &origin, const std::string &table) {
  Session &session = *session_;
  Builder &builder = session.builder;
  const auto &syntax = function.syntax->as<ast::CreateFunction>();
  const auto overloads = session.catalogue.findFunctions(syntax.name, *session.path());
  auto found =
      llvm::find_if(overloads, [&](auto *entry) { return entry->syntax.get() == &syntax; });
  if (found == overloads.end())
    return;
  const FunctionEntry &entry = **found;
  const llvm::SaveAndRestore<Versions *> during(session.versions, &versions);
  beginStatement(session, {function.location, origin.task, origin.participant});
  Scope scope(*session.binder);
  const auto parameters = entry.parameters.empty()
                              ? std::nullopt
                              : session.findRelation({"", "parameters", function.location}, false);
  const Op *scan = parameters ? builder.scan(parameters->rows, "parameters") : nullptr;
  Exprs arguments;
  for (const Signature::Parameter &parameter : entry.parameters) {
    const Columns columns = scan ? scan->outputs() : Columns();
    auto column = llvm::find_if(columns, [&](auto *c) { return c->name == parameter.name; });
    if (column == columns.end())
      session.warn("opaque", syntax.name.location,
                   fmt::format("nothing calls '{}', and no table 'parameters' has its argument "
                               "'{}', which is taken to be any value",
                               entry.name, parameter.name));
    arguments.push_back(column == columns.end()
                            ? builder.opaqueValue(parameter.name, parameter.type, {})
                            : assignTo(parameter.type, builder.ref(*column), parameter.name,
                                       function.location, scope));
  }
  const Called called{callUserFunction(entry, arguments, entry.result, function.location, scope),
                      true};
  const Op *rows = rowsOfCalls({called}, false, scope);
  std::vector<NamedExpr> values;
  for (const Column *column : rows->outputs())
    values.push_back({column->name, builder.ref(column)});
  if (called.rowType()->fields.empty())
    values[0].name = entry.resultName.empty() ? entry.name : entry.resultName;
  if (scan && rows->freeColumns().containsAnyOf(scan->outputs()))
    rows = builder.join(JoinKind::Inner, scan, rows);
  produceTable(session, {"public", table, function.location}, {builder.map(rows, values)});
  endStatement(session);
}

const Expr *WorkflowLowering::lowerCondition(const SourceText &condition, Versions &versions,
                                             const Origin &origin, const Names &tables) {
  Session &session = *session_;
  const llvm::SaveAndRestore<Versions *> during(session.versions, &versions);
  beginStatement(session, {condition.locate(0), origin.task, origin.participant});
  Muted muted(session.diagnostics);
  const Expr *test = nullptr;
  const Lexemes words = scanLeniently(condition.text());
  if (!words.empty() && (words[0].is("select") || words[0].is("with"))) {
    StatementReader reader(condition, session.diagnostics);
    const ast::StatementPtr statement = reader.next();
    const auto *run = statement && !reader.next() ? statement->getIf<ast::Run>() : nullptr;
    Scope scope(*session.binder);
    test = run ? conditionOfQuery(*run->query, scope) : nullptr;
  } else if (const ast::ExprPtr expression = parseExpression(condition, session.diagnostics)) {
    test = conditionOnRows(*expression, tables, session);
  }
  if (!test || muted.sawErrors() || !session.running.changes.empty())
    return nullptr;
  muted.release(Severity::Warning);
  return test;
}

void WorkflowLowering::finish() {
  beginStatement(*session_, {});
  fillModule(*session_);
}

} // namespace pleakc::sql
