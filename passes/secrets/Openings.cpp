// Decides and explains openings.
#include "passes/secrets/Openings.h"

#include "ir/Strings.h"

#include <fmt/core.h>

namespace pleakc {
namespace {

/// Names are separated by commas but may hold commas too, so the longest match wins.
Party parseCoalition(std::string_view list, const Process &process, const Holdings &holdings) {
  std::vector<std::string> names;
  for (const Participant &participant : process.participants)
    names.push_back(participant.name);
  names.emplace_back("network");

  Party party;
  while (true) {
    size_t end = list.size();
    auto match = names.end();
    for (;; end = list.rfind(',', end - 1)) {
      std::string_view name = trim(list.substr(0, end));
      match = std::find(names.begin(), names.end(), name);
      if (match == names.end() && lowerCase(name) == "network")
        --match;
      if (match != names.end())
        break;
      if (list.substr(0, end).find(',') == std::string_view::npos) {
        std::string hint = didYouMean(name, names);
        throw UsageError(fmt::format("--coalition: there is no participant '{}'; {}", name,
                                     hint.empty() ? "choose from " + joinAsProse(names) : hint));
      }
    }
    addTo(party.holders, static_cast<int>(match - names.begin()));
    if (end == list.size())
      break;
    list.remove_prefix(end + 1);
  }
  std::vector<std::string> members;
  for (int holder : party.holders)
    members.push_back(holder == holdings.network ? "network" : names[holder]);
  party.name = joinStrings(members, " + ");
  return party;
}

bool happensAt(const Holding &holding, const tokens::Transition &transition) {
  return holding.when == Holding::When::Begins  ? transition.begins
         : holding.when == Holding::When::Sends ? transition.sends
                                                : transition.ends;
}

} // namespace

Openings::Openings(PassContext &context)
    : context_(context), process_(*context.module.process), locks_(context.get<Locks>()),
      holdings_(context.get<Holdings>()), deduction_(context.get<Deduction>()) {
  constexpr size_t WorkPerState = 150;
  budget_ = tokens::Limit(context.options).states * WorkPerState;
  for (int holder = 0; holder < holdings_.network; ++holder)
    parties.push_back({holdings_.nameOf(holder), {holder}});
  for (const std::string &list : context.options.all("coalition")) {
    Party party = parseCoalition(list, process_, holdings_);
    if (std::none_of(parties.begin(), parties.end(),
                     [&](const Party &other) { return other.holders == party.holders; }))
      parties.push_back(std::move(party));
  }

  std::vector<std::vector<int>> everHeld(holdings_.network + 1);
  for (const Holding &holding : holdings_.all)
    everHeld[holding.holder].push_back(holding.datum);
  for (const Party &party : parties) {
    IndexSet held;
    for (int holder : party.holders)
      addAll(held, toIndexSet(everHeld[holder]));
    atBest_.push_back(deduction_.closure(held));
  }
}

Goal Openings::goalFor(int party, int lock) {
  const tokens::Net &net = context_.get<tokens::GenerousGame>().net;
  if (transitionsOf_.empty()) {
    transitionsOf_.resize(process_.nodes.size());
    for (int transition = 0; transition < std::ssize(net.transitions); ++transition)
      transitionsOf_[net.transitions[transition].node].push_back(transition);
  }
  int fact = deduction_.factOf(lock);
  Goal goal;
  goal.isMetBy = [this, fact](const IndexSet &held) {
    return deduction_.closure(held).contains(fact);
  };
  for (int datum : deduction_.dataBehind(fact))
    for (int index : holdings_.ofDatum[datum]) {
      const Holding &holding = holdings_.all[index];
      if (!holds(parties[party].holders, holding.holder))
        continue;
      if (holding.when == Holding::When::Always)
        addTo(goal.initial, datum);
      else
        for (int transition : transitionsOf_[holding.node])
          if (happensAt(holding, net.transitions[transition]))
            addTo(goal.gains[transition], datum);
    }
  return goal;
}

const Witness &Openings::witness(int party, int lock) {
  auto [entry, isNew] = witnesses_.try_emplace({party, lock});
  if (isNew)
    entry->second = findRun(context_.get<tokens::GenerousGame>(), goalFor(party, lock));
  return entry->second;
}

IndexSet Openings::locksOpenedBy(int party, const std::function<bool(const Lock &)> &wanted) {
  IndexSet opened;
  for (const auto &[fact, premises] : atBest_[party])
    if (int lock = deduction_.lockOf(fact);
        lock != NoIndex && wanted(locks_.all[lock]) && witness(party, lock).answer != Answer::No)
      opened.push_back(lock);
  return opened;
}

std::map<int, int> Openings::dataOpenedBy(int party) {
  IndexSet opened = locksOpenedBy(party, [](const Lock &) { return true; });
  std::map<int, int> data;
  for (int lock : opened)
    for (const IndexSet *secrets : {&locks_.all[lock].contents, &locks_.all[lock].results})
      for (int secret : locks_.originals(*secrets))
        if (!holdings_.isProtected(secret))
          data.emplace(secret, lock);
  if (!opened.empty())
    for (const auto &[fact, premises] : atBest_[party])
      if (deduction_.lockOf(fact) == NoIndex && holdings_.isProtected(fact))
        for (int lock : locks_.on({fact}))
          if (holds(opened, lock))
            data.emplace(fact, lock);
  return data;
}

Opening Openings::explain(int party, int lock) {
  const Witness &found = witness(party, lock);
  Opening opening;
  opening.isDecided = found.answer == Answer::Yes;
  Deduction::Proof inRun;
  if (opening.isDecided) {
    const tokens::Net &net = context_.get<tokens::GenerousGame>().net;
    Goal goal = goalFor(party, lock);
    // No one search may use up the budget of those after it.
    size_t share = budget_ / 2, before = share;
    std::optional<tokens::Run> shortest = findShortestRun(net, goal, share);
    budget_ -= before - share;
    opening.isShortest = shortest.has_value();
    tokens::Run run = shortest ? *shortest : trimRun(net, goal, found.run);
    opening.run = tokens::nodesOf(net, run);
    inRun = deduction_.closure(goal.heldAfter(run));
  }

  const Deduction::Proof &proof = opening.isDecided ? inRun : atBest_[party];
  for (int fact : Deduction::stepsTo(proof, deduction_.factOf(lock))) {
    const IndexSet &premises = proof.at(fact);
    if (premises.empty())
      addTo(opening.held, fact);
    else if (deduction_.lockOf(premises.back()) != NoIndex)
      continue;
    else if (deduction_.lockOf(fact) != NoIndex)
      opening.steps.push_back(describeStep(deduction_.lockOf(fact), premises));
    else
      opening.steps.push_back(fmt::format("{} stands for {}", quoteData(process_, premises),
                                          quoteData(process_, {fact})));
  }
  return opening;
}

std::string Openings::describeStep(int index, const IndexSet &premises) const {
  const Lock &lock = locks_.all[index];
  std::string secret = locks_.describeSecret(lock);
  if (lock.kind == Lock::Kind::Shares)
    return fmt::format("{} is rebuilt from {}: it takes {} of its {} shares", secret,
                       quoteData(process_, premises), lock.threshold, lock.pieces.size());
  IndexSet piece = intersection(premises, lock.pieces);
  if (lock.kind == Lock::Kind::Sealed)
    return fmt::format("{} is taken out of {} by {}", secret, quoteData(process_, piece),
                       process_.describe(lock.openers.front()));
  return fmt::format("{} is decrypted from {} with the key {}", secret, quoteData(process_, piece),
                     quoteData(process_, intersection(premises, lock.keys)));
}

std::string describeRun(const Process &process, const Opening &opening) {
  if (!opening.isDecided)
    return "the search for such a run passed its limit, so one is assumed; raise --max-states";
  return (opening.isShortest ? "shortest run: " : "one such run: ") +
         tokens::describeRun(process, opening.run);
}

} // namespace pleakc
