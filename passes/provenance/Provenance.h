// Which input columns each column depends on, and in which ways.
#pragma once

#include "passes/Pass.h"

namespace pleakc {

class Keys;

/// The ways in which an input column acts on an output, as bits.
namespace role {
enum : unsigned {
  Identity = 1 << 0,    ///< The value is a copy of it.
  Transformed = 1 << 1, ///< The value is computed from it, or is one that `max` or the like picks.
  /// It reaches the value through a count, sum, average or variance over rows that no key limits
  /// to one.
  Aggregated = 1 << 2,
  Filter = 1 << 3,
  Join = 1 << 4,
  Group = 1 << 5,
  Sort = 1 << 6, ///< It orders rows for a limit, or for an aggregate that minds their order.
  Window = 1 << 7,
  Conditional = 1 << 8, ///< A CASE tests it.
  Gateway = 1 << 9,
  Duplicates = 1 << 10, ///< DISTINCT or a set operation compares it.

  AnyValue = Identity | Transformed | Aggregated,
  AnyCondition = Filter | Join | Group | Sort | Window | Conditional | Gateway | Duplicates,
};
} // namespace role

struct Source {
  const Table *table = nullptr;
  const Column *column = nullptr; ///< Null for the existence of the table's rows.
  unsigned roles = 0;

  /// `table.column`, or `table.*`.
  std::string name() const;
  bool operator==(const Source &) const = default;
};

/// Each source once, in order of declaration.
using Sources = std::vector<Source>;

/// Adds `more`. With a role given, all of `more` act in that role alone.
void addSources(Sources &into, const Sources &more, unsigned asRole = 0);

/// A lazy analysis, which also serves operations made after it. It takes the IR as it stands: for
/// an answer without needless sources, ask about Simplifier::simplified(op).
///
/// Its promise: where two databases agree on a column's sources, the column has the same bag of
/// values, in each run of the process.
class Provenance {
public:
  explicit Provenance(PassContext &context);

  /// The sources of one output of a closed relation. `table.*` is among them for each table whose
  /// rows matter.
  Sources of(const Op *relation, size_t output);
  /// The sources that decide how many rows a closed relation has.
  const Sources &ofRows(const Op *relation);
  /// The sources that decide the order of its rows.
  const Sources &ofOrder(const Op *relation);

private:
  struct Rows {
    Sources presence;
    Sources order;
  };

  const Rows &solve(const Op *relation);
  const Rows &visit(const Op *op);
  Rows transfer(const Op *op);
  Rows transferJoin(const JoinOp *join);
  Rows transferAggregate(const AggregateOp *aggregate);
  Rows transferWindow(const WindowOp *window);
  Rows transferSet(const SetOp *set);
  Rows transferRecursion(const RecursionOp *recursion);
  void addArm(const Op *op, const Op *arm, Rows &rows);
  Sources ofCall(const AggregateCall &call, const Op *input, const Exprs &groupKeys,
                 bool hidesRows);
  Sources ofExpr(const Expr *expr);
  Sources ofSubquery(const Subquery *subquery);
  Sources ofSortKeys(const std::vector<SortKey> &keys, unsigned asRole);
  Sources &at(const Column *column);
  void forget(size_t mark);

  Module &module_;
  Keys &keys_;
  std::deque<Sources> columns_;
  std::unordered_map<const Op *, Rows> rows_;
  Ops visited_;                                     ///< The keys of rows_, in order.
  std::unordered_map<const Expr *, Sources> exprs_; ///< Only for the operation in hand.
  /// What a loop or a recursion is so far known to depend on.
  std::unordered_map<const Op *, Rows> assumed_;
  std::vector<const LoopOp *> openLoops_;
};

/// Whether a change in the order of its rows can change the call's result.
bool mindsOrder(const AggregateCall &call);

} // namespace pleakc
