// Substitution in expressions, and copies of operations.
#pragma once

#include "ir/Builder.h"

#include <unordered_map>

namespace pleakc {

/// Replaces columns by expressions. Derive from it to replace more.
class Rewriter {
public:
  explicit Rewriter(Builder &builder) : builder_(builder) {}
  virtual ~Rewriter() = default;

  /// Bind a column before rewriting anything that uses it.
  void bind(const Column *column, const Expr *value) { values_[column] = value; }
  void bind(const Columns &columns, const Columns &replacements);
  void bind(const Columns &columns, const Exprs &values);

  /// Null stays null. A subquery is copied only if entersSubquery() says so.
  const Expr *rewrite(const Expr *expr);
  Exprs rewrite(const Exprs &exprs);
  std::vector<SortKey> rewrite(std::vector<SortKey> keys);
  AggregateCall rewrite(AggregateCall call);
  WindowCall rewrite(WindowCall call);

  /// A copy of `op` with new columns, to which its outputs are then bound.
  const Op *clone(const Op *op);
  /// The same over `operands`, to which the old operands' outputs must already be bound.
  const Op *rebuild(const Op *op, const Ops &operands);

protected:
  /// A replacement for the whole of `expr`, or null to rewrite its operands.
  virtual const Expr *replace(const Expr * /*expr*/) { return nullptr; }
  /// By default, whether it uses a bound column.
  virtual bool entersSubquery(const Subquery *subquery);
  /// What a copied scan reads in place of `source`. By default a closed relation is shared.
  virtual const Op *replaceSource(const Op *source);

  Builder &builder_;

private:
  const Op *create(const Op *op, const Ops &operands);
  Columns boundColumns(const Columns &columns);

  std::unordered_map<const Column *, const Expr *> values_;
  std::unordered_map<const Expr *, const Expr *> rewritten_;
  std::unordered_map<const Op *, const Op *> clones_;
};

} // namespace pleakc
