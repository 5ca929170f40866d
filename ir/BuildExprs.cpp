// Builder's expressions, and their hash-consing.
#include "ir/Builder.h"
#include "ir/ModuleStorage.h"

#include <algorithm>
#include <cmath>
#include <fmt/core.h>

namespace pleakc {
namespace {

size_t mixHash(size_t hash, const void *part) {
  return (hash ^ (reinterpret_cast<uintptr_t>(part) >> 3)) * 0x9E3779B97F4A7C15U + (hash >> 29);
}

} // namespace

template <typename E, typename Same, typename Fill>
const Expr *Builder::intern(size_t hash, const Type *type, Exprs operands, Same same, Fill fill) {
  hash = mixHash(hash, type);
  for (const Expr *operand : operands)
    hash = mixHash(hash, operand);
  auto &known = module_.storage_->exprsByHash;
  for (auto [it, end] = known.equal_range(hash); it != end; ++it)
    if (const auto *old = dyn_cast<E>(it->second))
      if (old->type() == type && old->operands() == operands && same(*old))
        return old;
  auto made = std::make_unique<E>(type, std::move(operands));
  fill(*made);
  return known.emplace(hash, adopt(std::move(made)))->second;
}

const Expr *Builder::adopt(std::unique_ptr<Expr> expr) {
  for (const Expr *operand : expr->operands()) {
    expr->freeColumns_.insert(operand->freeColumns());
    expr->traits_.add(operand->traits());
    expr->hasSubquery_ |= operand->hasSubquery();
    expr->treeSize_ = std::min(expr->treeSize_ + operand->treeSize(), 1U << 30);
  }
  if (const Column *column = expr->asColumn())
    expr->freeColumns_.insert(column);
  if (const auto *query = dyn_cast<Subquery>(expr.get())) {
    expr->freeColumns_.erase(query->relation->outputs());
    expr->freeColumns_.insert(query->relation->freeColumns());
    expr->traits_.add(query->relation->traits());
    expr->hasSubquery_ = true;
  }
  const auto *called = dyn_cast<Call>(expr.get());
  expr->traits_.add(
      {called && called->function->isVolatile, isa<Choice>(*expr), isa<OpaqueExpr>(*expr)});
  expr->id_ = module_.exprCount();
  return module_.storage_->exprs.emplace_back(std::move(expr)).get();
}

const Expr *Builder::ref(const Column *column) {
  const Expr *&known = module_.storage_->referenceByColumn[column->id];
  if (!known) {
    auto made = std::make_unique<ColumnRef>(column->type);
    made->column = column;
    known = adopt(std::move(made));
  }
  return known;
}

Exprs Builder::refs(const Columns &columns) {
  Exprs references;
  references.reserve(columns.size());
  for (const Column *column : columns)
    references.push_back(ref(column));
  return references;
}

const Expr *Builder::literal(const Type *type, std::optional<std::string> text) {
  return intern<Literal>(
      std::hash<std::optional<std::string>>()(text), type, {},
      [&](const Literal &old) { return old.text == text; },
      [&](Literal &made) { made.text = std::move(text); });
}

const Expr *Builder::boolean(bool value) {
  return literal(Type::get(TypeKind::Bool), value ? "true" : "false");
}

const Expr *Builder::integer(int64_t value) {
  const bool small = value == static_cast<int32_t>(value);
  return literal(Type::get(small ? TypeKind::Int4 : TypeKind::Int8), std::to_string(value));
}

const Expr *Builder::real(double value) {
  const Type *type = Type::get(TypeKind::Float8);
  if (std::isfinite(value))
    return literal(type, fmt::format("{}", value));
  return literal(type, std::isnan(value) ? "NaN" : value > 0 ? "Infinity" : "-Infinity");
}

const Expr *Builder::call(const Function *function, const Type *type, Exprs operands,
                          uint32_t instance) {
  uint32_t &last = module_.storage_->instances;
  if (function->isVolatile && instance == 0)
    instance = last + 1;
  last = std::max(last, instance);
  return intern<Call>(
      mixHash(instance, function), type, std::move(operands),
      [&](const Call &old) { return old.function == function && old.instance == instance; },
      [&](Call &made) {
        made.function = function;
        made.instance = instance;
      });
}

const Expr *Builder::test(FunctionId id, Exprs operands) {
  return call(id, Type::get(TypeKind::Bool), std::move(operands));
}

const Expr *Builder::castTo(const Type *type, const Expr *value, FunctionId how) {
  return value->type() == type ? value : call(how, type, {value});
}

const Expr *Builder::connect(FunctionId id, const Exprs &conditions) {
  const Expr *unit = boolean(id == FunctionId::And), *zero = boolean(id != FunctionId::And);
  constexpr size_t searchedInPlace = 16;
  Exprs parts;
  std::unordered_set<const Expr *> later;
  auto add = [&](const Expr *part) {
    auto head = parts.begin() + std::min(parts.size(), searchedInPlace);
    if (part != unit && std::find(parts.begin(), head, part) == head &&
        (parts.size() < searchedInPlace || later.insert(part).second))
      parts.push_back(part);
  };
  for (const Expr *condition : conditions) {
    if (condition == zero)
      return zero;
    if (condition->isCall(id))
      std::for_each(condition->operands().begin(), condition->operands().end(), add);
    else
      add(condition);
  }
  return parts.empty() ? unit : parts.size() == 1 ? parts[0] : test(id, std::move(parts));
}

const Expr *Builder::allOf(const Exprs &conditions) { return connect(FunctionId::And, conditions); }
const Expr *Builder::anyOf(const Exprs &conditions) { return connect(FunctionId::Or, conditions); }

const Expr *Builder::negate(const Expr *condition) {
  if (condition->isTrue() || condition->isFalse())
    return boolean(condition->isFalse());
  if (condition->isCall(FunctionId::Not))
    return condition->operand(0);
  return test(FunctionId::Not, {condition});
}

const Expr *Builder::ifThenElse(const Expr *condition, const Expr *value, const Expr *otherwise) {
  const Type *type =
      value->type() == otherwise->type() ? value->type() : value->type()->withoutModifiers();
  return call(FunctionId::Case, type, {condition, value, otherwise});
}

const Expr *Builder::subquery(SubqueryKind form, const Op *relation, const Expr *operand) {
  const Type *type = form == SubqueryKind::Scalar  ? operand->type()
                     : form == SubqueryKind::Array ? Type::arrayOf(operand->type())
                                                   : Type::get(TypeKind::Bool);
  return intern<Subquery>(
      mixHash(static_cast<size_t>(form), relation), type, operand ? Exprs{operand} : Exprs{},
      [&](const Subquery &old) { return old.form == form && old.relation == relation; },
      [&](Subquery &made) {
        made.form = form;
        made.relation = relation;
      });
}

const Expr *Builder::contentsOf(const Op *relation) {
  const Op *rows = scan(relation);
  const Type *type = Type::record("record", specsOf(rows->outputs()));
  return subquery(SubqueryKind::Array, rows, call(FunctionId::Row, type, refs(rows->outputs())));
}

const Expr *Builder::choice(std::string gateway, std::string flow, std::string label,
                            bool exclusive, Exprs operands) {
  return intern<Choice>(
      std::hash<std::string>()(gateway + flow), Type::get(TypeKind::Bool), std::move(operands),
      [&](const Choice &old) { return old.gateway == gateway && old.flow == flow; },
      [&](Choice &made) {
        made.gateway = std::move(gateway);
        made.flow = std::move(flow);
        made.label = std::move(label);
        made.exclusive = exclusive;
      });
}

const Expr *Builder::opaqueValue(std::string name, const Type *type, Exprs operands,
                                 uint32_t instance) {
  uint32_t &last = module_.storage_->instances;
  instance = instance ? instance : last + 1;
  last = std::max(last, instance);
  return intern<OpaqueExpr>(
      instance, type, std::move(operands),
      [&](const OpaqueExpr &old) { return old.instance == instance; },
      [&](OpaqueExpr &made) {
        made.name = std::move(name);
        made.instance = instance;
      });
}

const Expr *Builder::withOperands(const Expr *expr, Exprs operands) {
  if (operands == expr->operands())
    return expr;
  if (const auto *old = dyn_cast<Call>(expr))
    return call(old->function, old->type(), std::move(operands), old->instance);
  if (const auto *old = dyn_cast<Subquery>(expr))
    return subquery(old->form, old->relation, operands[0]);
  if (const auto *old = dyn_cast<Choice>(expr))
    return choice(old->gateway, old->flow, old->label, old->exclusive, std::move(operands));
  const auto *old = cast<OpaqueExpr>(expr);
  return opaqueValue(old->name, old->type(), std::move(operands), old->instance);
}

} // namespace pleakc
