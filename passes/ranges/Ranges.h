// The analysis of value ranges and sets, from CHECKs, constraint files, literals and filters. A
// type's own limit, such as 2^31 for `integer`, is not a bound.
#pragma once

#include "passes/Pass.h"
#include "passes/ranges/ValueRange.h"

namespace pleakc {

/// Lazy, so it also answers for operations that are made later.
class Ranges {
public:
  explicit Ranges(PassContext &context);
  ~Ranges();

  /// Of an output of `op`, narrowed by the filters and joins at or below `op`.
  ValueRange of(const Op *op, const Column *column);
  /// Of an expression on the rows of `op`; with a `condition`, on those where it is true.
  ValueRange of(const Op *op, const Expr *expr, const Expr *condition = nullptr);
  /// Of an input table's column, from its CHECKs and the constraint files alone.
  ValueRange declared(const Column *column) { return of(column->definer, column); }
  /// Of an expression whose columns have the given ranges: no filter narrows them.
  ValueRange evaluate(const Expr *expr, const std::function<ValueRange(const Column *)> &rangeOf);
  /// Holds the number of rows of `op`; for a correlated one, in each evaluation.
  Interval rowCount(const Op *op);

private:
  class Solver;
  std::unique_ptr<Solver> solver_;
};

} // namespace pleakc
