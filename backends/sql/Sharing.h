// Finds the subexpressions that are to be computed once, since written out they would repeat.
#pragma once

#include "backends/sql/Printer.h"

#include <llvm/ADT/STLFunctionalExtras.h>

namespace pleakc::sql::printing {

/// Up to this many nodes, an expression without subqueries or volatile calls needs no lazy sharing.
constexpr size_t largestPlainTree = 96;

struct SharedExpr {
  const Expr *expr = nullptr;
  /// From 1. It uses shared expressions of lower layers only.
  unsigned layer = 0;
  /// The highest layer that uses it; past all layers if a root does.
  unsigned lastLayer = 0;
};

enum class Evaluation {
  Eager, ///< On every row, so only what cannot fail or is evaluated on every row anyway.
  Lazy,  ///< On demand.
};

struct SharingProblem {
  Exprs roots;        ///< Evaluated on every row.
  Exprs guardedRoots; ///< Evaluated on some rows.
  Exprs forced;       ///< Among the roots, and to be computed beforehand even if used once.
};

/// In order of layer. Expressions for which `isNamed` holds are leaves.
std::vector<SharedExpr> findShared(const SharingProblem &problem, Evaluation evaluation,
                                   const Dialect &dialect,
                                   llvm::function_ref<bool(const Expr *)> isNamed);

/// A quick test, false only where findShared() finds nothing that is not forced.
bool mayShare(const Expr *expr);

} // namespace pleakc::sql::printing
