// Which operations and columns a query needs, and which relations get a name in a WITH clause.
#pragma once

#include "ir/Op.h"

#include <map>
#include <unordered_map>
#include <unordered_set>

namespace pleakc::sql::printing {

/// In place of an operation's id, for a use after all operations.
constexpr uint32_t atTheEnd = UINT32_MAX;

class Usage {
public:
  explicit Usage(const Op *root);

  /// False if the result needs a choice, a loop or something opaque.
  bool isPrintable() const { return printable_; }
  /// Whether the operation with id `from`, or a later one, uses the column.
  bool isLive(const Column *column, uint32_t from) const;
  /// The positions of the outputs that something reads.
  std::vector<size_t> livePositions(const Op *op) const;
  /// The operation's expressions, less those of outputs that nothing reads.
  Exprs liveExpressions(const Op *op) const;

  /// The relations for the outermost WITH, each after those that it reads.
  const Ops &closedCtes() const { return closedCtes_; }
  /// Those that use columns of an enclosing query, and so need a WITH inside that query.
  const std::unordered_set<const Op *> &correlatedCtes() const { return correlatedCtes_; }
  const std::vector<const Table *> &tables() const { return tables_; }

private:
  struct Reached {
    const Op *op = nullptr;
    unsigned readers = 0;      ///< Operations that have it as an operand.
    unsigned subqueries = 0;   ///< Subqueries over it, once for each operation that holds one.
    unsigned depth = 0;        ///< Operations between it and the SELECT of the nearest CTE.
    bool yieldsResult = false; ///< Only copies lie between it and the root.
  };

  void visit(Reached reached);
  bool needsName(const Reached &reached) const;
  Reached &reach(const Op *op, unsigned depth);
  void use(const Column *column, uint32_t user);
  void useOperandColumns(const Op *op);
  void useExpressions(const Op *op, unsigned depth);

  bool printable_ = true;
  std::map<uint32_t, Reached, std::greater<>> pending_;
  std::unordered_map<const Column *, uint32_t> lastUse_;
  Ops closedCtes_;
  std::unordered_set<const Op *> correlatedCtes_;
  std::vector<const Table *> tables_;
};

/// Its arguments, filter and sort keys.
Exprs expressionsOf(const AggregateCall &call);
/// Whether the rows depend on every column of the operands, read or not.
bool comparesWholeRows(const Op *op);

} // namespace pleakc::sql::printing
