#include "backends/sql/Sharing.h"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace pleakc::sql::printing {
namespace {

/// In nodes. Naming a value on demand costs a subquery on each row, so it pays only later.
constexpr size_t largestRepeatedEager = 16, largestRepeatedLazy = largestPlainTree;

/// How many leading operands are evaluated whenever the expression is.
size_t unguardedOperands(const Expr *expr) {
  if (isa<Subquery>(expr))
    return 0;
  const bool stopsEarly = expr->isCall(FunctionId::Case) || expr->isCall(FunctionId::Coalesce) ||
                          expr->isCall(FunctionId::And) || expr->isCall(FunctionId::Or) ||
                          expr->isCall(FunctionId::In);
  return stopsEarly ? 1 : expr->operands().size();
}

class SharingFinder {
public:
  SharingFinder(const SharingProblem &problem, llvm::function_ref<bool(const Expr *)> isNamed) {
    for (const Exprs *roots : {&problem.roots, &problem.guardedRoots})
      for (const Expr *root : *roots) {
        Node &node = meet(root, isNamed);
        node.unguarded |= roots == &problem.roots;
        node.lastLayer = UINT32_MAX;
      }
    for (const Expr *expr : problem.forced)
      nodes_[expr].forced = true;
  }

  std::vector<SharedExpr> find(Evaluation evaluation, const Dialect &dialect) {
    fromRoots([](const Expr *expr, const Node &node, size_t index, Node &operand) {
      operand.unguarded |= node.unguarded && index < unguardedOperands(expr);
    });
    for (const Expr *expr : order_)
      decide(expr, evaluation, dialect);
    fromRoots([](const Expr *, const Node &node, size_t, Node &operand) {
      operand.lastLayer = std::max(operand.lastLayer, node.shared ? node.layer : node.lastLayer);
    });
    std::vector<SharedExpr> shared;
    for (const Expr *expr : order_)
      if (const Node &node = nodes_[expr]; node.shared)
        shared.push_back({expr, node.layer, node.lastLayer});
    std::stable_sort(shared.begin(), shared.end(),
                     [](const auto &a, const auto &b) { return a.layer < b.layer; });
    return shared;
  }

private:
  struct Node {
    unsigned uses = 0, layer = 0, lastLayer = 0;
    size_t size = 1; ///< Of its text in nodes, where a shared operand is one.
    size_t depth = 0;
    bool isLeaf = false, unguarded = false, forced = false, shared = false;
    bool canFail = false, isCostly = false;
  };

  Node &meet(const Expr *expr, llvm::function_ref<bool(const Expr *)> isNamed) {
    Node &node = nodes_[expr];
    if (node.uses++ > 0)
      return node;
    node.isLeaf = isa<ColumnRef, Literal>(expr) || isNamed(expr);
    if (!node.isLeaf) {
      if (const auto *query = dyn_cast<Subquery>(expr))
        innerColumns_.insert(query->relation->outputs().begin(), query->relation->outputs().end());
      for (const Expr *operand : expr->operands())
        meet(operand, isNamed);
    }
    order_.push_back(expr);
    return node;
  }

  /// Visits each edge after all edges into its parent.
  template <typename Visit> void fromRoots(Visit visit) {
    for (auto it = order_.rbegin(); it != order_.rend(); ++it)
      if (const Node &node = nodes_[*it]; !node.isLeaf)
        for (size_t i = 0; i < (*it)->operands().size(); ++i)
          visit(*it, node, i, nodes_[(*it)->operand(i)]);
  }

  bool canStandAlone(const Expr *expr) const {
    const ColumnSet &columns = expr->freeColumns();
    return !expr->isCall(FunctionId::Variadic) &&
           (innerColumns_.empty() ||
            std::none_of(columns.begin(), columns.end(),
                         [&](const Column *column) { return innerColumns_.contains(column); }));
  }

  void decide(const Expr *expr, Evaluation evaluation, const Dialect &dialect) {
    Node &node = nodes_[expr];
    const auto *call = dyn_cast<Call>(expr);
    const bool isVolatile = call && call->function->isVolatile;
    if (!node.isLeaf) {
      node.canFail = !call || (!isVolatile && dialect.canFail(*call));
      node.isCostly = !call || isVolatile;
      for (const Expr *operand : expr->operands()) {
        const Node &part = nodes_[operand];
        node.layer = std::max(node.layer, part.layer);
        node.size = std::min(node.size + (part.shared ? 1 : part.size), largestRepeatedLazy + 1);
        node.depth = std::max(node.depth, part.shared ? 1 : part.depth + 1);
        node.canFail |= part.canFail && !part.shared;
        node.isCostly |= part.isCostly && !part.shared;
      }
    }
    const bool lazy = evaluation == Evaluation::Lazy;
    const bool worthIt =
        node.isCostly || (dialect.namesSharedParts() &&
                          node.size > (lazy ? largestRepeatedLazy : largestRepeatedEager));
    const bool tooDeep = node.depth >= dialect.deepestExpression() && node.lastLayer == 0;
    node.shared = node.forced || (((node.uses > 1 && worthIt) || tooDeep) &&
                                  (lazy || node.unguarded || !node.canFail) && canStandAlone(expr));
    node.layer += node.shared;
  }

  std::unordered_map<const Expr *, Node> nodes_;
  Exprs order_; ///< Each after its operands.
  std::unordered_set<const Column *> innerColumns_;
};

} // namespace

bool mayShare(const Expr *expr) {
  return expr->treeSize() > largestRepeatedEager || expr->hasSubquery() ||
         expr->traits().hasVolatile;
}

std::vector<SharedExpr> findShared(const SharingProblem &problem, Evaluation evaluation,
                                   const Dialect &dialect,
                                   llvm::function_ref<bool(const Expr *)> isNamed) {
  if (problem.forced.empty() &&
      std::none_of(problem.roots.begin(), problem.roots.end(), mayShare) &&
      std::none_of(problem.guardedRoots.begin(), problem.guardedRoots.end(), mayShare))
    return {};
  return SharingFinder(problem, isNamed).find(evaluation, dialect);
}

} // namespace pleakc::sql::printing
