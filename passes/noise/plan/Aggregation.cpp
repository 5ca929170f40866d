// Aggregation: the stand-in for each aggregate function.
#include "passes/noise/plan/Aggregation.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pleakc::noise {

const Expr *Aggregation::add(const AggregateCall &call) {
  AggregateCall filtered = call;
  const Expr *passes = builder_.allOf(
      {builder_.allOf(input_.soft), call.filter ? call.filter : builder_.boolean(true)});
  filtered.filter = passes->isTrue() ? nullptr : passes;
  const FunctionId id = call.function->id;
  const Expr *exact = reduce({.call = filtered, .isExact = true});
  const Column *column = exact->asColumn();
  if (id == FunctionId::Count || id == FunctionId::Sum)
    totals_.insert(column);
  const bool isExact = translator_.isPublic(passes) &&
                       std::all_of(call.arguments.begin(), call.arguments.end(),
                                   [&](const Expr *e) { return translator_.isPublic(e); });
  if (const std::optional<Term> term = termOf(call, isExact ? exact : nullptr))
    translator_.define(column, *term);
  else if (!isExact || floats() || !call.order.empty())
    translator_.define(
        column, unboundedTerm("no rule bounds '" + call.function->name +
                              (call.distinct ? "(DISTINCT)" : "") + "' of " +
                              (call.arguments.empty() || isQuantity(call.arguments[0]->type())
                                   ? "private rows"
                                   : call.arguments[0]->type()->name)));
  if (id == FunctionId::Count && domain_)
    return builder_.call(FunctionId::Coalesce, exact->type(),
                         {exact, builder_.literal(exact->type(), "0")});
  return exact;
}

const Expr *Aggregation::occupancy() {
  if (!occupancy_) {
    const Expr *passes = builder_.allOf(input_.soft);
    const Expr *any = reduce({.call = aggregateCall(FunctionId::BoolOr, passes), .isExact = true});
    Term weight = translator_.weightOf(passes);
    weight.range = {0, 1};
    translator_.define(any->asColumn(), calculus_.orZero(measure({FunctionId::Max, weight})));
    occupancy_ = builder_.test(FunctionId::IsTrue, {any});
  }
  return occupancy_;
}

bool Aggregation::hasAggregateIn(const ColumnSet &columns) const {
  return std::any_of(columns.begin(), columns.end(),
                     [&](const Column *column) { return reductions_.contains(column); });
}

/// Whether a row adds nothing to `call` once the counts and sums of `group` are 0.
bool Aggregation::vanishesWith(const Part &group, const AggregateCall &call) {
  RangeScope scope(workspace_.facts.ranges, [&](const Column *column) {
    return group.aggregation->isTotal(column) ? ValueRange{Interval::point(0), nullptr, 1, false}
                                              : translator_.rangeOf(column);
  });
  const auto usesTotal = [&](const Expr *expr) {
    return !expr->hasSubquery() &&
           std::any_of(expr->freeColumns().begin(), expr->freeColumns().end(),
                       [&](const Column *c) { return group.aggregation->isTotal(c); });
  };
  for (const Expr *condition : input_.soft)
    if (usesTotal(condition))
      scope.assume(condition);
  if (scope.isImpossible())
    return true;
  if (call.arguments.empty() || !usesTotal(call.arguments[0]))
    return false;
  const Interval value = scope.of(call.arguments[0]).interval;
  return call.function->id == FunctionId::Sum
             ? value.magnitude() == 0
             : call.function->id == FunctionId::Max && value.high <= 0;
}

/// Any stand-in is private at its own bounds, so this choice bears on noise and bias alone.
Exprs Aggregation::conditionsFor(const AggregateCall &call) {
  Exprs conditions = input_.soft;
  for (const Part *group : input_.from.parts())
    if (group->aggregation && group->aggregation->occupancy_ && vanishesWith(*group, call))
      std::erase(conditions, group->aggregation->occupancy_);
  if (call.filter)
    conditions.push_back(call.filter);
  return conditions;
}

std::optional<Term> Aggregation::termOf(const AggregateCall &call, const Expr *exact) {
  const FunctionId id = call.function->id;
  const Expr *condition = builder_.allOf(conditionsFor(call));
  if (id == FunctionId::Count)
    return countTerm(call, condition, exact);
  const bool isExtreme = id == FunctionId::Min || id == FunctionId::Max;
  if ((!isExtreme && (call.distinct || (id != FunctionId::Sum && id != FunctionId::Avg))) ||
      !isQuantity(call.arguments[0]->type()))
    return std::nullopt;
  Term value = translator_.valueOf(call.arguments[0]), weight = translator_.weightOf(condition);
  const std::shared_ptr<const Term> presence = std::exchange(value.presence, nullptr);
  value = clamped(value, call, condition); // Once clamped, it is no longer 0 where absent.
  if (presence && !(id == FunctionId::Sum && value.isZeroWhenAbsent))
    weight = calculus_.all({weight, *presence});
  if (isExtreme)
    return extremeTerm(id, weight, value, exact);
  if (id == FunctionId::Avg)
    return meanTerm(weight, value);
  return measure({id, weighted(weight, value, 0)}, exact);
}

/// Where only the filter gives the value the range that it needs, the stand-in is held within that
/// range, which changes nothing on the rows that pass.
Term Aggregation::clamped(const Term &value, const AggregateCall &call, const Expr *condition) {
  const Expr *argument = call.arguments[0];
  const auto suffices = [&](Interval range) {
    const FunctionId id = floats() ? FunctionId::Sum : call.function->id;
    return id == FunctionId::Min   ? range.high < infinity
           : id == FunctionId::Max ? range.low > -infinity
                                   : range.isBounded();
  };
  if (value.isPublic() || suffices(value.range) || !argument->type()->isNumber() ||
      argument->hasSubquery() || condition->hasSubquery())
    return value;
  RangeScope scope(workspace_.facts.ranges,
                   [&](const Column *column) { return translator_.rangeOf(column); });
  scope.assume(condition);
  const Interval passing = scope.of(argument).interval;
  if (passing.isEmpty() || !suffices(passing))
    return value;
  Term held = value;
  if (std::isfinite(passing.low))
    held = calculus_.extreme(FunctionId::Greatest, {held, calculus_.constant(passing.low)});
  if (std::isfinite(passing.high))
    held = calculus_.extreme(FunctionId::Least, {held, calculus_.constant(passing.high)});
  return calculus_.choose(value.known, held, calculus_.null());
}

/// `otherwise` where a private weight is 0, and NULL where a public one is.
Term Aggregation::weighted(const Term &weight, const Term &value, double otherwise) {
  if (!weight.isPublic() || constantOf(weight.value) == 1.0)
    return calculus_.mix(weight, value, calculus_.constant(otherwise));
  return calculus_.choose(builder_.test(FunctionId::Greater, {weight.value, algebra_.real(0)}),
                          value, calculus_.null());
}

Term Aggregation::countTerm(const AggregateCall &call, const Expr *condition, const Expr *exact) {
  const Expr *argument = call.arguments.empty() ? nullptr : call.arguments[0];
  Measure count{FunctionId::Sum,
                translator_.weightOf(argument
                                         ? builder_.allOf({condition, algebra_.isKnown(argument)})
                                         : condition)};
  count.distinct = call.distinct ? argument : nullptr;
  if (count.distinct && !translator_.isPublic(argument)) {
    // A row whose value changes takes at most 1 from the count, and gives at most 1 to it.
    const Term change{.value = count.term.value, .known = count.term.known, .range = {0, 1}};
    const Term moved = calculus_.add(count.term, translator_.jumping(change, argument));
    count.term.gradient = moved.gradient;
    count.term.support = moved.support;
    count.term.size = bounds_.constant(1);
  }
  return calculus_.orZero(measure(count, exact));
}

/// Centring on the middle of the range halves what one more row can do.
Term Aggregation::meanTerm(const Term &weight, const Term &value) {
  const Term count =
      measure({FunctionId::Sum, calculus_.choose(value.known, weight, calculus_.constant(0))});
  Term mean;
  Interval range = value.range;
  if (count.isPublic()) {
    mean = calculus_.divide(measure({FunctionId::Sum, weighted(weight, value, 0)}), count);
  } else {
    calculus_.missedRange |= !value.range.isBounded();
    const Term middle =
        calculus_.constant(value.range.isBounded() ? (value.range.low + value.range.high) / 2 : 0);
    range = hull(range, middle.range); // Below a count of 1, it moves towards the middle.
    const Term centred = calculus_.subtract(value, middle);
    const Term sum = calculus_.orZero(measure({FunctionId::Sum, weighted(weight, centred, 0)}));
    mean = calculus_.add(calculus_.mean(sum, calculus_.orZero(count), centred.range.magnitude()),
                         middle);
  }
  mean.range = range;
  mean.unranged = value.unranged;
  const Bound size = mean.size;
  return calculus_.finish(std::move(mean), size);
}

/// A row that fails the filter stands at the far end of the range.
Term Aggregation::extremeTerm(FunctionId how, const Term &weight, const Term &value,
                              const Expr *exact) {
  const bool isMin = how == FunctionId::Min;
  const double end = isMin ? value.range.high : value.range.low;
  if (weight.isPublic() || std::isfinite(end))
    return measure({how, weighted(weight, value, weight.isPublic() ? 0 : end)}, exact);
  const std::string need = isMin ? "'min' under a private filter needs an upper limit"
                                 : "'max' under a private filter needs a lower limit";
  return measure(
      {how, calculus_.unbounded(weighted(weight, value, 0), calculus_.lackOfRange(value, need))});
}

Term Aggregation::unboundedTerm(const std::string &cause) {
  Term term = calculus_.constant(0);
  term.value = builder_.null(Algebra::realType());
  for (size_t table = 0; table < workspace_.metric.tables().size(); ++table)
    term.gradient[{part_.id, static_cast<int>(table)}] = nullptr;
  return calculus_.unbounded(std::move(term), cause);
}

Term Aggregation::measure(const Measure &measure, const Expr *exact) {
  const Term &each = measure.term;
  const bool isSum = measure.how == FunctionId::Sum;
  Term term{.value = exact ? algebra_.toReal(exact)
                           : reduce({aggregateCall(measure.how, each.value), measure.distinct}),
            .range = each.range,
            .support = each.support,
            .isWhole = each.isWhole,
            .unranged = each.unranged};
  term.known = algebra_.isKnown(term.value);
  if (isSum) {
    // A sum of no rows is NULL, but for an exact count, and where rows come and go.
    const double fewest = exact || floats() ? 0 : 1;
    term.range = each.range * Interval{fewest, std::max(fewest, mostRows())};
    if (term.unranged.empty() || each.range.isBounded())
      term.unranged = "a count or sum over any number of rows";
  }
  if (floats()) {
    const double end = measure.how == FunctionId::Min ? each.range.high : each.range.low;
    term.value = algebra_.orElse(term.value, isSum || std::isinf(end) ? 0 : end);
    term.known = builder_.boolean(true);
    term.support.merge(rowSupport());
  }
  for (const auto &[slot, bound] : each.gradient)
    moved_.insert({slot.source, slot.table});
  for (int table = 0; table < std::ssize(workspace_.metric.tables()); ++table)
    if (Bound slope = slopeOf(measure, table)) {
      hasPublicBounds_ &= slope->support.empty();
      term.gradient[{part_.id, table}] = std::move(slope);
    }
  const Bound size = term.isPublic() ? nullptr : sizeOf(measure, term.support);
  term = calculus_.finish(std::move(term), size);
  // Where the slope has a global bound, the value itself bounds its size more closely.
  const Speed speed = calculus_.speedOf(term);
  if (speed.limit && !speed.limit->support.empty() && bounds_.instantiate(speed.limit, 0).expr)
    term.size = bounds_.magnitude(term.value, speed, term.size);
  else if (speed.limit && !bounds_.instantiate(speed.limit, 0).expr)
    hasPublicBounds_ = false;
  return term;
}

} // namespace pleakc::noise
