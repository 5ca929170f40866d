#include "backends/sql/Usage.h"

#include <algorithm>

namespace pleakc::sql::printing {
namespace {

/// Bounds the printer's recursion, and the database's.
constexpr unsigned deepestInlining = 200;

void appendExprs(Exprs &list, const Exprs &more) {
  list.insert(list.end(), more.begin(), more.end());
}

} // namespace

Exprs expressionsOf(const AggregateCall &call) {
  Exprs exprs = call.arguments;
  if (call.filter)
    exprs.push_back(call.filter);
  for (const SortKey &key : call.order)
    exprs.push_back(key.value);
  return exprs;
}

bool comparesWholeRows(const Op *op) {
  const auto *set = dyn_cast<SetOp>(op);
  return isa<RecursionOp>(op) || (set && !(set->all && set->form == SetKind::Union));
}

Usage::Usage(const Op *root) {
  for (const Column *column : root->outputs())
    use(column, atTheEnd);
  reach(root, 0).yieldsResult = true;
  // In descending order of id, every reader of an operation comes before it.
  while (printable_ && !pending_.empty())
    visit(pending_.extract(pending_.begin()).mapped());
  std::reverse(closedCtes_.begin(), closedCtes_.end());
}

bool Usage::isLive(const Column *column, uint32_t from) const {
  const auto found = lastUse_.find(column);
  return found != lastUse_.end() && found->second >= from;
}

std::vector<size_t> Usage::livePositions(const Op *op) const {
  std::vector<size_t> positions;
  for (size_t i = 0; i < op->outputs().size(); ++i)
    if (comparesWholeRows(op) || isLive(op->output(i), op->id() + 1))
      positions.push_back(i);
  return positions;
}

Exprs Usage::liveExpressions(const Op *op) const {
  Exprs exprs;
  if (const auto *map = dyn_cast<MapOp>(op)) {
    for (const size_t i : livePositions(op))
      exprs.push_back(map->values()[i]);
  } else if (const auto *aggregate = dyn_cast<AggregateOp>(op)) {
    exprs = aggregate->keys;
    for (const size_t i : livePositions(op))
      if (i >= aggregate->keys.size())
        appendExprs(exprs, expressionsOf(aggregate->calls[i - aggregate->keys.size()]));
  } else {
    exprs = op->expressions();
  }
  return exprs;
}

Usage::Reached &Usage::reach(const Op *op, unsigned depth) {
  Reached &reached = pending_[op->id()];
  reached.op = op;
  reached.depth = std::max(reached.depth, depth);
  return reached;
}

void Usage::use(const Column *column, uint32_t user) {
  uint32_t &last = lastUse_[column];
  last = std::max(last, user);
}

bool Usage::needsName(const Reached &reached) const {
  const Op *op = reached.op;
  if (isa<InputOp, ScanOp>(op))
    return false;
  if (isa<RecursionOp>(op) || reached.readers > 1)
    return true;
  return op->freeColumns().empty() &&
         (reached.readers + reached.subqueries > 1 || reached.depth > deepestInlining ||
          (isa<StoreOp>(op) && !reached.yieldsResult));
}

void Usage::visit(Reached reached) {
  const Op *op = reached.op;
  if (isa<LoopOp, OpaqueOp>(op))
    printable_ = false;
  if (const auto *input = dyn_cast<InputOp>(op))
    tables_.push_back(input->table);
  if (needsName(reached)) {
    if (op->freeColumns().empty())
      closedCtes_.push_back(op);
    else
      correlatedCtes_.insert(op);
    reached = {op};
  }
  for (const Op *operand : op->operands()) {
    Reached &next = reach(operand, reached.depth + 1);
    // A scan is printed again for each of its readers.
    next.readers += isa<ScanOp>(op) ? std::max(reached.readers + reached.subqueries, 1U) : 1;
    // The previous round may be named only once, and not in a subquery; a CTE over it is free.
    next.readers += isa<ScanOp>(op) && isa<FeedbackOp>(operand);
    next.yieldsResult = reached.yieldsResult && isa<CopyOp>(op);
  }
  useOperandColumns(op);
  useExpressions(op, reached.depth + 1);
}

void Usage::useOperandColumns(const Op *op) {
  if (isa<CopyOp, SetOp, PhiOp, RecursionOp>(op))
    for (const size_t i : livePositions(op))
      for (const Op *operand : op->operands())
        use(operand->output(i), op->id());
  if (const auto *join = dyn_cast<JoinOp>(op))
    for (const Column *column : join->right()->freeColumns())
      use(column, op->id());
}

void Usage::useExpressions(const Op *op, unsigned depth) {
  Exprs pending = liveExpressions(op);
  for (const Expr *expr : pending)
    for (const Column *column : expr->freeColumns())
      use(column, op->id());
  std::unordered_set<const Expr *> seen;
  while (!pending.empty()) {
    const Expr *expr = pending.back();
    pending.pop_back();
    const Traits traits = expr->traits();
    if (!(expr->hasSubquery() || traits.hasChoice || traits.hasOpaque) || !seen.insert(expr).second)
      continue;
    if (isa<Choice, OpaqueExpr>(expr))
      printable_ = false;
    if (const auto *query = dyn_cast<Subquery>(expr)) {
      ++reach(query->relation, depth).subqueries;
      for (const Expr *operand : query->operands())
        for (const Column *column : operand->freeColumns())
          use(column, query->freeColumns().contains(column) ? op->id() : atTheEnd);
    }
    appendExprs(pending, expr->operands());
  }
}

} // namespace pleakc::sql::printing
