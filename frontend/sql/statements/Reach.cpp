#include "frontend/sql/statements/Reach.h"

#include "frontend/sql/statements/Rows.h"
#include "frontend/sql/syntax/Scanner.h"

namespace pleakc::sql {
namespace {

/// The words that may stand before a bracket without calling a function of their name.
constexpr std::string_view bracketWords =
    " all and any array as assert between bit by case cast char character check coalesce conflict"
    " cube decimal default distinct else elseif elsif except exists extract filter first float for"
    " from greatest group grouping having if ilike in inherits insert intersect interval is join "
    "key"
    " lateral least like limit loop materialized next not nullif offset on or over overlay perform"
    " position precision query return returning rollup row select set sets some substring table "
    "then"
    " to trim union unique using values varying when where while with ";

bool isBracketWord(const Lexeme &word) {
  return word.form == Lexeme::Form::Word &&
         bracketWords.find(" " + word.text + " ") != std::string_view::npos;
}

bool reachesAllData(const Signature *builtin) {
  return builtin->access == Signature::Access::ReadsData;
}

} // namespace

/// One pass over the words of one text.
class Reach::Reader {
public:
  Reader(Reach &reach, const Code &code)
      : reach_(reach), catalogue_(reach.session_.catalogue), code_(code),
        words_(scanLeniently(code.text->text())) {}

  void run() {
    for (size_t at = 0; at < words_.size(); ++at) {
      if (words_[at].isName())
        readName(at);
      else
        reach_.addOperator(words_[at].text);
      if (code_.mayWrite && words_[at].form == Lexeme::Form::Word)
        readVerb(at);
    }
    for (const auto &[types, function] : catalogue_.casts)
      if (function)
        reach_.addFunction(function);
  }

private:
  bool is(size_t at, std::string_view word) const {
    return at < words_.size() && words_[at].is(word);
  }
  bool follows(size_t at, std::string_view word) const { return at > 0 && is(at - 1, word); }
  bool startsStatement(size_t at) const {
    return at == 0 || follows(at, ";") || follows(at, "begin") || follows(at, "then") ||
           follows(at, "else") || follows(at, "loop");
  }
  /// A cursor that was opened elsewhere may hold any rows.
  bool usesOutsideCursor(size_t at) const {
    return (is(at, "fetch") || is(at, "move")) && startsStatement(at) &&
           llvm::none_of(words_, [](const Lexeme &word) { return word.is("open"); });
  }

  void readName(size_t at) {
    const std::string &name = words_[at].text;
    for (TableEntry *table : tablesNamed(at))
      reach_.addRead(*table);
    for (const FunctionEntry *function : catalogue_.functions.named(name))
      reach_.addFunction(function);
    reach_.setsSession |=
        name == "set_config" || name == "setval" || (is(at, "set") && startsStatement(at));
    reach_.readsAll_ = reach_.readsAll_ || usesOutsideCursor(at);
    if (is(at, "execute") && !is(at + 1, "function") && !is(at + 1, "procedure") &&
        !is(at + 1, "on")) {
      reach_.readsAll_ = true;
      reach_.writesAll_ |= code_.mayWrite;
    }
    if (is(at + 1, "(") && catalogue_.functions.named(name).empty())
      reach_.readsAll_ |= llvm::any_of(builtinFunctions(name), reachesAllData) || isUnknownCall(at);
    if (reach_.session_.binder->sessionHoldsData &&
        (name == "current_setting" || name == "currval"))
      reach_.readsAll_ = true;
  }

  bool isUnknownCall(size_t at) const {
    const std::string &name = words_[at].text;
    return builtinFunctions(name).empty() && !findBuiltinType(name) && !isBracketWord(words_[at]) &&
           catalogue_.tables.named(name).empty() && !follows(at, "as") && !follows(at, "table");
  }

  std::vector<TableEntry *> tablesNamed(size_t at) const {
    Session &session = reach_.session_;
    if (session.isWorkflow && catalogue_.tables.named(words_[at].text).empty())
      session.findRows({"", words_[at].text});
    return catalogue_.tables.named(words_[at].text);
  }

  /// The last part of the name that starts there, after any words that may precede it.
  size_t nameAt(size_t at) const {
    while (is(at, "only") || is(at, "table") || is(at, "if") || is(at, "not") || is(at, "exists") ||
           is(at, "concurrently"))
      ++at;
    while (is(at + 1, "."))
      at += 2;
    return std::min(at, words_.size() - 1);
  }

  void write(size_t at) {
    for (TableEntry *table : tablesNamed(at))
      reach_.addWrite(*table);
  }

  void readVerb(size_t at) {
    if (is(at, "update") || is(at, "copy")) {
      write(nameAt(at + 1));
    } else if (is(at, "insert") || is(at, "merge") || is(at, "delete")) {
      write(nameAt(at + 2));
    } else if (is(at, "call")) {
      reach_.addRoutine({"", words_[nameAt(at + 1)].text});
    } else if (is(at, "alter") && (is(at + 1, "type") || is(at + 1, "domain"))) {
      llvm::append_range(reach_.alteredTypes, catalogue_.types.named(words_[nameAt(at + 2)].text));
    } else if (is(at, "truncate") || is(at, "alter") || is(at, "drop") || is(at, "refresh")) {
      for (size_t next = at + 1; next < words_.size() && !is(next, ";"); ++next)
        if (is(at, "alter") && is(at + 1, "table") && is(next, "add"))
          readAddition(nameAt(at + 1), next + 1);
        else if (words_[next].isName())
          write(next);
    } else if (is(at, "create")) {
      readCreation(at);
    }
  }

  /// What follows ADD in an ALTER TABLE.
  void readAddition(size_t table, size_t at) {
    for (const char *word :
         {"constraint", "primary", "unique", "check", "foreign", "exclude", "generated"})
      if (is(at, word))
        return;
    const Lexeme &column = words_[nameAt(at + is(at, "column"))];
    if (column.isName())
      for (TableEntry *altered : tablesNamed(table))
        reach_.addedColumns.emplace_back(altered, column.text);
  }

  void readCreation(size_t at) {
    size_t kind = at + 1;
    for (const char *word : {"or", "replace", "global", "local", "temp", "temporary", "unlogged",
                             "recursive", "materialized", "constraint"})
      kind += is(kind, word);
    const size_t name = nameAt(kind + 1);
    if (words_[name].isName() && (is(kind, "table") || is(kind, "view")))
      reach_.defined.push_back({follows(name, ".") ? words_[name - 2].text : "", words_[name].text,
                                code_.text->locate(words_[name].begin)});
    else if (is(kind, "function") || is(kind, "procedure"))
      llvm::append_range(reach_.replacedFunctions, catalogue_.functions.named(words_[name].text));
    else if (is(kind, "trigger") || is(kind, "rule") || is(kind, "policy"))
      reach_.readsAll_ = reach_.writesAll_ = true;
  }

  Reach &reach_;
  Catalogue &catalogue_;
  Code code_;
  Lexemes words_;
};

void Reach::addFunction(const FunctionEntry *function) {
  if (!seen_.insert(function).second)
    return;
  if (!function || !function->syntax) {
    readsAll_ = true;
    writesAll_ |= function && function->mayWrite && !function->query;
    return;
  }
  // A function that may not write can still call one that does.
  addCode(function->syntax->body, function->syntax->language, function->mayWrite);
}

void Reach::addRoutine(const ast::QualifiedName &name) {
  const std::vector<FunctionEntry *> &overloads = session_.catalogue.functions.named(name.name);
  for (const FunctionEntry *function : overloads)
    addFunction(function);
  const bool isBuiltin = name.name.starts_with("tsvector_update_trigger") ||
                         name.name == "suppress_redundant_updates_trigger";
  if (overloads.empty() && !isBuiltin)
    readsAll_ = writesAll_ = true;
}

void Reach::addCode(const SourceText &code, std::string_view language, bool mayWrite) {
  if (language != "sql" && language != "plpgsql" && !language.empty()) {
    readsAll_ = true;
    writesAll_ |= mayWrite;
    return;
  }
  pending_.push_back({&code, mayWrite});
  settle();
}

void Reach::addTrigger(const ast::CreateTrigger &trigger) {
  if (!seen_.insert(&trigger).second)
    return;
  addCode(trigger.text, "sql", trigger.isRule);
  if (!trigger.isRule)
    addRoutine(trigger.function);
}

/// Reads the texts one after another, so that a long chain of calls takes no deep recursion.
void Reach::settle() {
  if (std::exchange(isSettling_, true))
    return;
  while (!pending_.empty()) {
    const Code code = pending_.back();
    pending_.pop_back();
    Reader(*this, code).run();
  }
  isSettling_ = false;
}

void Reach::addRead(TableEntry &table) { read_.emplace(table.number, &table); }

void Reach::addWrite(TableEntry &table) {
  for (std::vector<TableEntry *> next = {&table}; !next.empty();) {
    TableEntry &written = *next.back();
    next.pop_back();
    if (written.isDropped || !written_.emplace(written.number, &written).second)
      continue;
    addRead(written);
    llvm::append_range(next, written.children);
    if (written.bound)
      next.push_back(written.parents[0]);
    if (written.view)
      for (const auto &[name, source] : written.view->sources) {
        addRead(*source.table);
        if (!written.isMaterialized)
          next.push_back(source.table);
      }
    for (TableEntry *referrer : written.referrers)
      for (const ConstraintEntry &key : referrer->constraints)
        if (key.target && &key.target->holder() == &written &&
            (key.onDelete != ConstraintEntry::Action::None ||
             key.onUpdate != ConstraintEntry::Action::None))
          next.push_back(referrer);
    for (const TriggerEntry &trigger : written.triggers)
      addTrigger(*trigger.syntax);
    addEvaluatedOnWrite(written);
  }
}

void Reach::addOperator(const std::string &name) {
  const auto &operators = session_.catalogue.operators;
  if (auto found = operators.find(name); found != operators.end())
    for (const Signature *function : found->second)
      addFunction(static_cast<const FunctionEntry *>(function));
}

void Reach::addStored(const StoredExpr &stored) {
  readsAll_ |= stored.callsUnknown;
  for (const std::string &name : stored.mentions) {
    for (TableEntry *table : session_.catalogue.tables.named(name))
      addRead(*table);
    for (const FunctionEntry *function : session_.catalogue.functions.named(name))
      addFunction(function);
    addOperator(name);
  }
}

/// Defaults and generated columns fill the rows, and policies choose them.
void Reach::addEvaluatedOnWrite(const TableEntry &table) {
  for (const ColumnEntry &column : table.columns) {
    addStored(column.initial);
    addStored(column.generated);
    for (const TypeEntry *domain = column.domain; domain; domain = domain->base)
      addStored(domain->initial);
    readsAll_ |= !column.sequence.empty() && session_.binder->sessionHoldsData;
  }
  if (table.hasRowSecurity)
    for (const PolicyEntry &policy : table.policies)
      addStored(policy.condition);
}

void Reach::readViews() {
  for (const auto &[number, table] : read_)
    if (table->isLive && !table->isBeingRead)
      readTable(session_, *table, false, session_.running.origin.location);
}

Ops Reach::readRows() {
  Ops rows;
  if (readsAll_) {
    if (session_.versions)
      for (const Op *step : Ops(session_.module.steps))
        if (const auto *store = dyn_cast<StoreOp>(step))
          session_.findRows({"", store->name});
    // Views and partitions hold nothing that their tables do not.
    for (TableEntry *table : session_.catalogue.tables.all())
      if (!table->isLive && !table->bound)
        rows.push_back(storedRows(session_, *table));
    return rows;
  }
  for (const auto &[number, table] : read_) {
    if (table->isBeingRead && table->isLive) {
      readsAll_ = true;
      return readRows();
    }
    rows.push_back(readTable(session_, *table, false, session_.running.origin.location));
  }
  return rows;
}

std::vector<TableEntry *> Reach::writtenTables() {
  std::vector<TableEntry *> tables;
  if (writesAll_)
    tables = session_.catalogue.tables.all();
  else
    for (const auto &[number, table] : written_)
      tables.push_back(table);
  std::erase_if(tables,
                [](auto *table) { return table->isLive || table->bound || table->isDropped; });
  return tables;
}

} // namespace pleakc::sql
