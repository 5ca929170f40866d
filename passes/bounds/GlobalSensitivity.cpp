// Turns the changes of a relation into figures.
#include "passes/bounds/GlobalSensitivity.h"

#include "ir/Walk.h"
#include "passes/bounds/Aggregates.h"
#include "passes/bounds/Gauge.h"
#include "passes/bounds/Propagator.h"

#include <fmt/core.h>

namespace pleakc::bounds {

struct GlobalSensitivity::State {
  using Gauges = std::deque<Gauge>;
  struct Halves {
    Changes changes;
    Gauges gauges;
  };

  explicit State(PassContext &context) : context(context), workspace(context.get<Workspace>()) {}

  /// The input tables behind `relation`, in order of address.
  const std::vector<const Table *> &tablesBehind(const Op *relation) {
    for (Ops pending{relation}; !pending.empty();) {
      const Op *next = pending.back();
      const Ops dependencies =
          tables.contains(next) || isa<LoopOp>(next) ? Ops() : dependenciesOf(next);
      for (const Op *dependency : dependencies)
        if (!tables.contains(dependency))
          pending.push_back(dependency);
      if (pending.back() != next)
        continue;
      pending.pop_back();
      if (tables.contains(next))
        continue;
      std::vector<const Table *> own;
      if (isa<InputOp, LoopOp>(next))
        own = inputsOf(next);
      for (const Op *dependency : dependencies)
        appendAll(own, tables.at(dependency));
      llvm::sort(own, std::less<>());
      own.erase(std::unique(own.begin(), own.end()), own.end());
      tables[next] = std::move(own);
    }
    return tables.at(relation);
  }

  const Changes &changesOf(const Op *relation, Unit unit) {
    Propagator &propagator =
        propagators.try_emplace({unit.table, unit.withReferrers}, context, unit).first->second;
    static const Changes none;
    return llvm::any_of(tablesBehind(relation),
                        [&](const Table *table) { return propagator.touches(table); })
               ? propagator.of(relation)
               : none;
  }

  /// Callers ask several questions about one relation and unit in a row.
  Gauges &gaugesOf(const Changes &changes) {
    if (gauged != &changes) {
      gauges.clear();
      halves.clear();
      for (const Change &change : changes)
        gauges.emplace_back(workspace, change);
      gauged = &changes;
    }
    return gauges;
  }

  Bound slotsOf(const Changes &changes, llvm::function_ref<bool(const Change &)> counts) {
    std::vector<Bound> costs;
    for (Gauge &gauge : gaugesOf(changes))
      costs.push_back(counts(gauge.change()) ? gauge.slots() : Bound());
    return worstRun(pointersTo(changes), costs);
  }

  /// Whether the two rows of a slot are of one group, as a reader sees groups.
  bool pairsGroups(const Op *relation, const Change &change) {
    if (workspace.ranges.rowCount(relation) == Interval::point(1) && !change.abrupt)
      return true;
    Columns stable;
    bool isRelabelled = false;
    for (size_t i = 0; i < relation->outputs().size(); ++i)
      if (!change.isUnstable(change.body.values[i]))
        stable.push_back(relation->output(i));
      else
        isRelabelled |= context.get<Aggregates>().behind(relation, i).empty();
    return !isRelabelled || (!workspace.keys.atMostOneRow(relation) &&
                             workspace.keys.isUnique(relation, ColumnSet(std::move(stable))));
  }

  Movement movementOf(const Op *relation, size_t output, Gauge &gauge, bool &skipsEmpty) {
    const Change &change = gauge.change();
    const Expr *value = change.body.values[output];
    if (value->type()->kind == TypeKind::Bool) {
      const Bound size{change.comesOrGoes() || change.isUnstable(value) ? 1.0 : 0.0,
                       "a Boolean counts as 0 or 1"};
      const Bound rows{pairsGroups(relation, change) ? 1.0 : 2.0, {}};
      return {eitherWay(size.value), size, gauge.slots() * size * rows};
    }
    const Interval range = workspace.ranges.of(relation, relation->output(output)).interval;
    if (!pairsGroups(relation, change)) {
      Movement both;
      const auto [entry, isNew] = halves.try_emplace(&change);
      Halves &own = entry->second;
      if (isNew) {
        own.changes = split(context.get<Bodies>(), change);
        for (const Change &part : own.changes)
          own.gauges.emplace_back(workspace, part);
      }
      for (Gauge &part : own.gauges) {
        const Movement one = part.movementOf(part.change().body.values[output], range);
        both = {both.step + one.step, larger(both.size, one.size), both.total + one.total};
      }
      return both;
    }
    const Drift *drift = gauge.driftOf(value);
    if (!drift || !(drift->rest || drift->gentle) || (change.abrupt && change.comesOrGoes()))
      return gauge.movementOf(value, range);
    skipsEmpty |= !drift->rest && (drift->flips || change.comesOrGoes());
    return gauge.movementBy(*drift);
  }

  PassContext &context;
  Workspace &workspace;
  std::unordered_map<const Op *, std::vector<const Table *>> tables;
  std::map<std::pair<const Table *, bool>, Propagator> propagators;
  const Changes *gauged = nullptr;
  Gauges gauges;
  std::unordered_map<const Change *, Halves> halves; ///< Of the gauged changes that were split.
};

GlobalSensitivity::GlobalSensitivity(PassContext &context)
    : state_(std::make_unique<State>(context)) {}
GlobalSensitivity::~GlobalSensitivity() = default;

Bound GlobalSensitivity::rowCount(const Op *relation, Unit unit) {
  const Changes &changes = state_->changesOf(relation, unit);
  if (changes.empty())
    return {};
  const Bound gained =
      state_->slotsOf(changes, [](const Change &change) { return change.appears; });
  const Bound lost = state_->slotsOf(changes, [](const Change &change) { return change.vanishes; });
  const Interval rows = state_->workspace.ranges.rowCount(relation);
  return smaller(lost.value == infinity ? gained + lost : larger(gained, lost),
                 {rows.width(), "the number of rows lies in " + rows.str()});
}

Bound GlobalSensitivity::changedRows(const Op *relation, Unit unit) {
  return state_->slotsOf(state_->changesOf(relation, unit), [](const Change &) { return true; });
}

bool GlobalSensitivity::rowsComeAndGo(const Op *relation, Unit unit) {
  return state_->slotsOf(state_->changesOf(relation, unit), std::mem_fn(&Change::comesOrGoes))
             .value > 0;
}

bool GlobalSensitivity::valuesComeAndGo(const Op *relation, size_t output, Unit unit) {
  const auto moves = [&](const Change &change) {
    const Expr *value = change.body.values[output];
    return change.isUnstable(value) ||
           (change.comesOrGoes() &&
            (change.settled.empty() || !change.settled.includes(value->freeColumns())));
  };
  const Changes &changes = state_->changesOf(relation, unit);
  return llvm::any_of(changes, moves) && state_->slotsOf(changes, moves).value > 0;
}

ColumnBound GlobalSensitivity::column(const Op *relation, size_t output, Unit unit) {
  const Changes &changes = state_->changesOf(relation, unit);
  ColumnBound result;
  if (changes.empty())
    return result;
  std::vector<Bound> totals, sizes;
  std::vector<Interval> steps;
  for (Gauge &gauge : state_->gaugesOf(changes)) {
    const Movement movement = gauge.census().isImpossible()
                                  ? Movement()
                                  : state_->movementOf(relation, output, gauge, result.skipsEmpty);
    totals.push_back(movement.total);
    sizes.push_back(movement.size);
    steps.push_back(movement.step);
  }
  const std::vector<const Change *> all = pointersTo(changes);
  result.total = worstRun(all, totals);

  const Column *own = relation->output(output);
  const Interval rows = state_->workspace.ranges.rowCount(relation);
  const Interval range = own->type->kind == TypeKind::Bool
                             ? Interval{0, 1}
                             : state_->workspace.ranges.of(relation, own).interval;
  if (rows == Interval::point(1) && llvm::none_of(changes, std::mem_fn(&Change::comesOrGoes)) &&
      llvm::all_of(changes,
                   [&](const Change &change) { return state_->pairsGroups(relation, change); }))
    result.total.value = std::min(result.total.value, sumOfSteps(all, steps).magnitude());
  // All rows may go, and as many others come.
  result.total =
      smaller(result.total, {multiplyUp(2 * rows.high, range.magnitude()),
                             fmt::format("at most {} rows lie in {}", rows.high, range.str())});
  result.perGroup = std::min(result.total.value, worstRun(all, sizes).value);
  return result;
}

bool GlobalSensitivity::isAggregate(const Op *relation, size_t output) {
  return !state_->context.get<Aggregates>().behind(relation, output).empty();
}

std::vector<const AggregateOp *> GlobalSensitivity::groupingsOf(const Op *relation) {
  std::vector<const AggregateOp *> groupings;
  for (size_t i = 0; i < relation->outputs().size(); ++i)
    for (const Op *source : state_->context.get<Aggregates>().behind(relation, i))
      if (const auto *aggregate = dyn_cast<AggregateOp>(source);
          aggregate && !aggregate->keys.empty() && !llvm::is_contained(groupings, aggregate))
        groupings.push_back(aggregate);
  return groupings;
}

} // namespace pleakc::bounds
