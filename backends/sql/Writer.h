// The printer's state. Each operation adds its clause to the SELECT of its input where SQL's order
// of evaluation allows that, and otherwise first encloses that SELECT in a new one.
#pragma once

#include "backends/sql/Layout.h"
#include "backends/sql/Sharing.h"
#include "backends/sql/Term.h"
#include "backends/sql/Usage.h"

namespace pleakc::sql::printing {

/// Hands out names that differ even to a database that ignores case and cuts names at 63 bytes.
class NamePool {
public:
  std::string take(std::string_view wanted);

private:
  std::unordered_map<std::string, unsigned> suffixes_;
};

/// A SELECT that lacks its select list.
struct Block {
  /// The last clause in use, in the order of evaluation.
  enum class Stage {
    Rows,
    Groups,
    Windows,
    Total, ///< Aggregates without keys: only its select list shows that it is one row.
    Sorted,
    Limited,
    Volatile, ///< Merging anything more could change how often something is evaluated.
  };

  Stage stage = Stage::Rows;
  std::string from; ///< Empty for one row of no columns.
  Terms where, groupBy, having;
  std::string ending; ///< ORDER BY, LIMIT and OFFSET.
  Columns columns;    ///< Those of its relation that have a term.
  Exprs carried;      ///< Shared expressions that have been computed below it.
  unsigned nesting = 0;
  bool isJoin = false;
  bool isDistinct = false; ///< It groups, and has no aggregate.
  bool readsFeedback = false;
};

/// A select list.
struct Selection {
  Terms terms;
  std::vector<std::string> names; ///< Quoted; none where names do not matter.
};

class Writer {
public:
  Writer(const Usage &usage, const Dialect &dialect);
  std::string write(const Op *root);

private:
  using Positions = std::vector<size_t>;
  using Names = std::vector<std::string>;

  struct Cte {
    std::string name;
    Names columns;       ///< Quoted, for the live positions.
    bool isRead = false; ///< Its first reading needs no alias.
  };

  /// Forgets, at its end, the shared expressions that were named during its life.
  class NameScope {
  public:
    explicit NameScope(Writer &writer) : writer_(writer), size_(writer.shadowed_.size()) {}
    NameScope(const NameScope &) = delete;
    NameScope &operator=(const NameScope &) = delete;
    ~NameScope();

  private:
    Writer &writer_;
    size_t size_;
  };

  // Whole queries: Queries.cpp.
  /// A SELECT of some outputs of `op`, which is read by its name if it has one.
  std::string query(const Op *op, const Positions &positions, const Names &names);
  std::string definition(const Op *op, const Positions &positions, const Names &names);
  std::string select(const Block &block, const Op *op, const Positions &positions,
                     const Names &names);
  std::string compound(const Op *op, const Positions &positions, const Names &names);
  std::string member(const Op *op, const Positions &positions, const Names &names);
  /// Its columns must have exactly the types of the whole.
  std::string recursionBase(const RecursionOp *op, const Names &names);
  std::string enclosedMember(const std::string &text) const;
  const Op *skipUnnamedCopies(const Op *op) const;
  std::string defineCte(const Op *op);
  /// The query that `body` writes about `op`, one level down, with the CTEs that belong there.
  std::string correlated(const Op *op, llvm::function_ref<std::string()> body);
  std::string render(const Block &block, const Selection &selection, bool outermost = false) const;
  Names columnNames(const Op *op, const Positions &positions) const;
  std::string takeName(std::string_view wanted) { return dialect_.identifier(names_.take(wanted)); }

  // Operations: Relations.cpp.
  Block read(const Op *op);
  Block build(const Op *op);
  /// Reads `source`, a table or a CTE, into the outputs of `reader`.
  Block readNamed(const Op *source, const Op *reader, std::string_view alias);
  Block readCte(Cte &cte, const Op *source, const Op *reader, std::string_view alias);
  /// Binds the outputs at `positions` to `alias.name`.
  Block fromItem(std::string item, const std::string &alias, const Op *op,
                 const Positions &positions, const Names &names);
  Block derivedTable(const Op *op, bool lateral);
  Block copy(const Op *op);
  Block values(const ValuesOp *op);
  Block generate(const GenerateOp *op);
  void filter(Block &block, const Expr *condition, uint32_t user);
  Block map(const MapOp *op);
  Block join(const JoinOp *op);
  Block semiJoin(const JoinOp *op, Block left);
  void prepareJoinSide(Block &side, const JoinOp *op, bool padded);
  Block aggregate(const AggregateOp *op);
  SharingProblem aggregateInputs(const AggregateOp *op) const;
  Block window(const WindowOp *op);
  Block sort(const SortOp *op);
  void bind(Block &block, const Column *column, Term term);
  bool isLocalColumn(const Column *column) const;

  // Enclosing and sharing: Blocks.cpp.
  /// Makes `block` the only FROM item of a new one, which keeps what operation `user` and later
  /// ones need, and `computed`. A fence keeps the planner from merging the two again.
  void enclose(Block &block, uint32_t user, bool fenced = false, const Exprs &computed = {});
  /// Encloses `block` if it is past `latest`, or if `exprs` would repeat what is not cheap, or use
  /// it where it has no meaning. `keepsColumns` says that the columns stay visible to later users.
  void admit(Block &block, Block::Stage latest, const Exprs &exprs, uint32_t user,
             bool keepsColumns);
  bool repeatsCostlyTerm(const Block &block, const Exprs &exprs, uint32_t user,
                         bool keepsColumns) const;
  /// Computes the shared expressions below `block`, and names them in the current NameScope.
  void share(Block &block, const SharingProblem &problem, uint32_t user);
  std::vector<SharedExpr> sharedIn(const SharingProblem &problem, Evaluation evaluation) const;
  void name(const Expr *expr, Term term);
  /// The terms of a select list over `block`.
  Terms project(Block &block, const Exprs &exprs, uint32_t user);

  // Scalars: Scalars.cpp.
  /// The text of an expression that an operation holds.
  Term scalar(const Expr *expr);
  Terms scalars(const Exprs &exprs);
  Term term(const Expr *expr);
  Term call(const Call *call);
  Term withFieldNames(const Expr *value, const Term &row);
  Term subquery(const Subquery *query);
  std::string selectOne(const Op *relation, const Expr *value, bool keepsFieldNames = false);
  std::string sortKey(const SortKey &key, const Term &value) const;
  std::string sortKeys(const std::vector<SortKey> &keys);
  Term aggregateCall(const AggregateCall &call);

  const Usage &usage_;
  const Dialect &dialect_;
  NamePool names_;
  /// How many correlated queries enclose what is being written.
  int level_ = 0;
  const Op *result_ = nullptr; ///< The operation whose SELECT is the outermost.
  std::unordered_map<const Column *, Term> terms_;
  std::unordered_map<const Expr *, Term> named_;
  std::vector<std::pair<const Expr *, std::optional<Term>>> shadowed_;
  std::unordered_map<const Op *, Cte> ctes_;
  Names definitions_; ///< Of the outermost WITH.
  std::unordered_map<const Table *, bool> tableNameTaken_;
};

} // namespace pleakc::sql::printing
