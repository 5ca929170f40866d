#include "ir/Rewriter.h"

#include <utility>

namespace pleakc {
namespace {

std::vector<std::string> outputNames(const Op *op, size_t first = 0) {
  std::vector<std::string> names;
  for (size_t i = first; i < op->outputs().size(); ++i)
    names.push_back(op->output(i)->name);
  return names;
}

} // namespace

void Rewriter::bind(const Columns &columns, const Columns &replacements) {
  for (size_t i = 0; i < columns.size(); ++i)
    bind(columns[i], builder_.ref(replacements[i]));
}

void Rewriter::bind(const Columns &columns, const Exprs &values) {
  for (size_t i = 0; i < columns.size(); ++i)
    bind(columns[i], values[i]);
}

const Expr *Rewriter::rewrite(const Expr *expr) {
  if (!expr)
    return nullptr;
  if (const Column *column = expr->asColumn())
    if (auto bound = values_.find(column); bound != values_.end())
      return bound->second;
  if (auto done = rewritten_.find(expr); done != rewritten_.end())
    return done->second;
  const Expr *result = replace(expr);
  if (!result) {
    const auto *query = dyn_cast<Subquery>(expr);
    if (query ? !entersSubquery(query) : expr->operands().empty())
      return expr;
    if (query) {
      const Op *relation = clone(query->relation);
      const Expr *operand = query->operands().empty() ? nullptr : query->operand(0);
      result = builder_.subquery(query->form, relation, rewrite(operand));
    } else {
      result = builder_.withOperands(expr, rewrite(expr->operands()));
    }
  }
  return rewritten_[expr] = result;
}

Exprs Rewriter::rewrite(const Exprs &exprs) {
  Exprs results;
  results.reserve(exprs.size());
  for (const Expr *expr : exprs)
    results.push_back(rewrite(expr));
  return results;
}

std::vector<SortKey> Rewriter::rewrite(std::vector<SortKey> keys) {
  for (SortKey &key : keys)
    key.value = rewrite(key.value);
  return keys;
}

AggregateCall Rewriter::rewrite(AggregateCall call) {
  call.arguments = rewrite(call.arguments);
  call.filter = rewrite(call.filter);
  call.order = rewrite(std::move(call.order));
  return call;
}

WindowCall Rewriter::rewrite(WindowCall call) {
  call.call = rewrite(std::move(call.call));
  call.partition = rewrite(call.partition);
  call.order = rewrite(std::move(call.order));
  call.frame.startOffset = rewrite(call.frame.startOffset);
  call.frame.endOffset = rewrite(call.frame.endOffset);
  return call;
}

bool Rewriter::entersSubquery(const Subquery *subquery) {
  for (const Column *column : subquery->freeColumns())
    if (values_.contains(column))
      return true;
  return false;
}

const Op *Rewriter::replaceSource(const Op *source) {
  return source->freeColumns().empty() ? source : clone(source);
}

Columns Rewriter::boundColumns(const Columns &columns) {
  Columns bound;
  for (const Column *column : columns)
    bound.push_back(rewrite(builder_.ref(column))->asColumn());
  return bound;
}

const Op *Rewriter::clone(const Op *op) {
  if (auto done = clones_.find(op); done != clones_.end())
    return done->second;
  if (isa<RecursionOp>(op))
    bind(op->outputs(), builder_.recursionColumns(specsOf(op->outputs())));
  Ops operands;
  const bool shares = isa<CopyOp, PhiOp, OpaqueOp>(op);
  if (!isa<LoopOp>(op))
    for (const Op *operand : op->operands())
      operands.push_back(shares ? replaceSource(operand) : clone(operand));
  return clones_[op] = rebuild(op, operands);
}

const Op *Rewriter::rebuild(const Op *op, const Ops &operands) {
  const Origin outer = std::exchange(builder_.origin, op->origin());
  const Op *copy = create(op, operands);
  builder_.origin = outer;
  for (size_t i = 0; i < op->outputs().size(); ++i)
    if (op->output(i)->definer == op)
      bind(op->output(i),
           builder_.ref(copy->output(copy->outputs().size() - op->outputs().size() + i)));
  return copy;
}

const Op *Rewriter::create(const Op *op, const Ops &operands) {
  switch (op->kind()) {
  case OpKind::Input:
  case OpKind::Loop:
    return builder_.scan(op);
  case OpKind::Values: {
    std::vector<Exprs> rows;
    for (const Exprs &row : cast<ValuesOp>(op)->rows)
      rows.push_back(rewrite(row));
    return builder_.values(specsOf(op->outputs()), std::move(rows));
  }
  case OpKind::Generate: {
    auto generators = cast<GenerateOp>(op)->generators;
    for (GenerateOp::Generator &generator : generators)
      generator.call = rewrite(generator.call);
    return builder_.generate(specsOf(op->outputs()), std::move(generators),
                             cast<GenerateOp>(op)->ordinality);
  }
  case OpKind::Filter:
    return builder_.filter(operands[0], rewrite(cast<FilterOp>(op)->condition));
  case OpKind::Map: {
    std::vector<NamedExpr> values;
    for (const Column *column : op->outputs())
      values.push_back({column->name, rewrite(cast<MapOp>(op)->values()[column->index])});
    return builder_.map(operands[0], values);
  }
  case OpKind::Join: {
    const auto *join = cast<JoinOp>(op);
    return builder_.join(join->form, operands[0], operands[1], rewrite(join->condition));
  }
  case OpKind::Aggregate: {
    Exprs keys = rewrite(cast<AggregateOp>(op)->keys);
    auto calls = cast<AggregateOp>(op)->calls;
    for (AggregateCall &call : calls)
      call = rewrite(std::move(call));
    return builder_.aggregate(operands[0], std::move(keys), std::move(calls), outputNames(op));
  }
  case OpKind::Window: {
    auto calls = cast<WindowOp>(op)->calls;
    for (WindowCall &call : calls)
      call = rewrite(std::move(call));
    return builder_.window(operands[0], std::move(calls),
                           outputNames(op, op->input()->outputs().size()));
  }
  case OpKind::Set:
    return builder_.set(cast<SetOp>(op)->form, cast<SetOp>(op)->all, operands);
  case OpKind::Sort: {
    const auto *sort = cast<SortOp>(op);
    auto keys = rewrite(sort->keys);
    const Expr *limit = rewrite(sort->limit);
    return builder_.sort(operands[0], std::move(keys), limit, rewrite(sort->offset),
                         sort->withTies);
  }
  case OpKind::Recursion:
    return builder_.recursion(boundColumns(op->outputs()), operands[0], operands[1],
                              cast<RecursionOp>(op)->all);
  case OpKind::Feedback:
    return builder_.feedback(boundColumns(cast<FeedbackOp>(op)->sources));
  case OpKind::Phi: {
    std::vector<Arm> arms;
    for (const Arm &arm : cast<PhiOp>(op)->arms)
      arms.push_back({rewrite(arm.guard), operands[arms.size()]});
    return builder_.phi(std::move(arms));
  }
  case OpKind::Opaque:
    return builder_.opaque(cast<OpaqueOp>(op)->name, specsOf(op->outputs()), operands,
                           rewrite(op->expressions()));
  case OpKind::Scan:
    return builder_.scan(operands[0], cast<ScanOp>(op)->alias, outputNames(op));
  case OpKind::Store: {
    const auto *old = cast<StoreOp>(op);
    StoreOp *store = builder_.store(operands[0], old->name, outputNames(op));
    store->element = old->element;
    store->seenBy = old->seenBy;
    return store;
  }
  case OpKind::Send: {
    const auto *send = cast<SendOp>(op);
    return builder_.send(operands[0], send->flow, send->receiver, send->secure);
  }
  case OpKind::Protect:
    return builder_.protect(operands[0], cast<ProtectOp>(op)->stereotype);
  case OpKind::Open:
    return builder_.open(operands[0], cast<OpenOp>(op)->stereotype);
  case OpKind::Joint:
    return builder_.joint(operands[0], cast<JointOp>(op)->stereotype, cast<JointOp>(op)->group);
  }
  __builtin_unreachable();
}

} // namespace pleakc
