// The most that one added or removed row can change a relation, on any database that keeps to the
// schema and the constraints. docs/global-sensitivity.md defines each figure.
#pragma once

#include "passes/Pass.h"
#include "passes/bounds/Bound.h"

namespace pleakc::bounds {

/// What two neighbouring databases differ in.
struct Unit {
  const Table *table = nullptr; ///< One row of this table.
  bool withReferrers = false;   ///< And all rows that refer to it through foreign keys.
};

struct ColumnBound {
  Bound total;         ///< The sum of the changes over all groups.
  double perGroup = 0; ///< The change in any one group.
  /// The value may be NULL or missing for want of rows, and the bounds then leave that group out.
  bool skipsEmpty = false;
};

/// A lazy analysis. It answers for any closed relation, also one that is made later.
class GlobalSensitivity {
public:
  explicit GlobalSensitivity(PassContext &context);
  ~GlobalSensitivity();

  /// The change in the number of rows.
  Bound rowCount(const Op *relation, Unit unit);
  /// The number of rows that come, go or take other values.
  Bound changedRows(const Op *relation, Unit unit);
  /// Whether rows can come or go, even if their number stays.
  bool rowsComeAndGo(const Op *relation, Unit unit);
  /// Whether a value can enter or leave that output.
  bool valuesComeAndGo(const Op *relation, size_t output, Unit unit);
  /// The change in one output. A count or a sum that is NULL or missing counts as 0.
  ColumnBound column(const Op *relation, size_t output, Unit unit);

  /// Whether the output is computed from an aggregate's result.
  bool isAggregate(const Op *relation, size_t output);
  /// The groupings behind the relation's aggregate outputs.
  std::vector<const AggregateOp *> groupingsOf(const Op *relation);

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace pleakc::bounds
