#include "frontend/sql/binder/SameForm.h"

#include <algorithm>
#include <set>
#include <unordered_map>

namespace pleakc::sql {
namespace {

class FormComparer {
public:
  template <typename T> bool same(const std::vector<T> &a, const std::vector<T> &b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [&](const T &x, const T &y) { return same(x, y); });
  }

  bool same(const Expr *a, const Expr *b) {
    if (a == b)
      return true;
    if (!a || !b || a->kind() != b->kind() || a->type() != b->type() ||
        a->treeSize() != b->treeSize())
      return false;
    if (const Column *column = a->asColumn())
      return twins_.contains(column) && twins_[column] == b->asColumn();
    if (equal_.contains({a, b}))
      return true;
    return sameHead(a, b) && same(a->operands(), b->operands()) && equal_.insert({a, b}).second;
  }

  bool same(const SortKey &a, const SortKey &b) {
    return a.descending == b.descending && a.nullsFirst == b.nullsFirst && same(a.value, b.value);
  }

  bool same(const AggregateCall &a, const AggregateCall &b) {
    return a.function == b.function && a.distinct == b.distinct && same(a.arguments, b.arguments) &&
           same(a.filter, b.filter) && same(a.order, b.order);
  }

  bool same(const WindowCall &a, const WindowCall &b) {
    const Frame &x = a.frame, &y = b.frame;
    return same(a.call, b.call) && same(a.partition, b.partition) && same(a.order, b.order) &&
           x.unit == y.unit && x.start == y.start && x.end == y.end && x.exclusion == y.exclusion &&
           same(x.startOffset, y.startOffset) && same(x.endOffset, y.endOffset);
  }

  bool same(const Op *a, const Op *b) {
    if (a == b || equal_.contains({a, b}))
      return true;
    // Versions of tables are equal only to themselves.
    if (a->kind() != b->kind() || a->outputs().size() != b->outputs().size() ||
        isa<InputOp, PhiOp, LoopOp>(a) || (isa<CopyOp>(a) && !isa<ScanOp>(a)))
      return false;
    for (size_t i = 0; i < a->outputs().size(); ++i)
      twins_[a->output(i)] = b->output(i);
    return same(a->operands(), b->operands()) && same(a->expressions(), b->expressions()) &&
           sameSettings(a, b) && equal_.insert({a, b}).second;
  }

private:
  bool sameHead(const Expr *a, const Expr *b) {
    if (const auto *call = dyn_cast<Call>(a)) {
      const Function *other = cast<Call>(b)->function;
      return call->function == other || (call->function->isCast() && other->isCast());
    }
    if (const auto *query = dyn_cast<Subquery>(a))
      return query->form == cast<Subquery>(b)->form &&
             same(query->relation, cast<Subquery>(b)->relation);
    const auto *opaque = dyn_cast<OpaqueExpr>(a);
    return opaque && opaque->name == cast<OpaqueExpr>(b)->name;
  }

  bool sameSettings(const Op *a, const Op *b) {
    if (const auto *join = dyn_cast<JoinOp>(a))
      return join->form == cast<JoinOp>(b)->form;
    if (const auto *aggregate = dyn_cast<AggregateOp>(a))
      return same(aggregate->calls, cast<AggregateOp>(b)->calls);
    if (const auto *window = dyn_cast<WindowOp>(a))
      return same(window->calls, cast<WindowOp>(b)->calls);
    if (const auto *set = dyn_cast<SetOp>(a))
      return set->form == cast<SetOp>(b)->form && set->all == cast<SetOp>(b)->all;
    if (const auto *sort = dyn_cast<SortOp>(a))
      return same(sort->keys, cast<SortOp>(b)->keys) && same(sort->limit, cast<SortOp>(b)->limit) &&
             sort->withTies == cast<SortOp>(b)->withTies;
    if (const auto *recursion = dyn_cast<RecursionOp>(a))
      return recursion->all == cast<RecursionOp>(b)->all;
    if (const auto *feedback = dyn_cast<FeedbackOp>(a)) {
      const Column *mine = feedback->sources[0], *theirs = cast<FeedbackOp>(b)->sources[0];
      return mine == theirs || twins_[mine] == theirs;
    }
    const auto *opaque = dyn_cast<OpaqueOp>(a);
    return !opaque || opaque->name == cast<OpaqueOp>(b)->name;
  }

  std::unordered_map<const Column *, const Column *> twins_;
  std::set<std::pair<const void *, const void *>> equal_;
};

} // namespace

bool isSameForm(const Expr *a, const Expr *b) {
  return a == b || (a->treeSize() == b->treeSize() && !a->asColumn() && FormComparer().same(a, b));
}

bool isSameForm(const Exprs &a, const Exprs &b) { return FormComparer().same(a, b); }
bool isSameForm(const AggregateCall &a, const AggregateCall &b) {
  return FormComparer().same(a, b);
}
bool isSameForm(const WindowCall &a, const WindowCall &b) { return FormComparer().same(a, b); }

size_t findSameForm(const Exprs &list, const Expr *expr) {
  auto matches = [&](const Expr *listed) { return isSameForm(listed, expr); };
  return std::find_if(list.begin(), list.end(), matches) - list.begin();
}

} // namespace pleakc::sql
