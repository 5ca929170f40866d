// The `secrets` pass: reports each party that can open a secret and is not entitled to it.
#include "ir/Strings.h"
#include "passes/secrets/Openings.h"

#include <fmt/core.h>
#include <set>

namespace pleakc {
namespace {

Graph drawExposure(const Process &process, const std::string &secret, const Party &party,
                   const Opening &opening) {
  Graph graph;
  graph.title = party.name + " can open " + secret;
  graph.clusters.push_back({"held by " + party.name, Tone::Plain});
  graph.nodes.push_back({secret, Graph::Shape::Result, Tone::Alarm});
  for (int datum : opening.held) {
    graph.edges.push_back({graph.nodes.size(), 0, "", Tone::Alarm});
    graph.nodes.push_back({process.data[datum].name, Graph::Shape::Box, Tone::Plain, 0});
  }
  return graph;
}

/// The run's last step or, if that is a message to the party, where it arrives.
int placeOfExposure(const Process &process, const Party &party, const Lock &lock,
                    const Opening &opening) {
  if (opening.run.empty())
    return lock.makers.front();
  for (int message : process.nodes[opening.run.back()].messagesOut)
    if (const MessageFlow &flow = process.messages[message];
        flow.target != NoIndex && holds(party.holders, flow.receiver))
      return flow.target;
  return opening.run.back();
}

void reportExposure(PassContext &context, Section &section, const Party &party, const Lock &lock,
                    const Opening &opening) {
  const Process &process = *context.module.process;
  const Locks &locks = context.get<Locks>();
  std::string secret = locks.describeSecret(lock);
  const Node &place = process.nodes[placeOfExposure(process, party, lock, opening)];
  Diagnostic &diagnostic = context.diagnostics.report(
      Severity::Violation, "secret-exposed", place.location,
      fmt::format("{} {} open {}: it {} {}", party.name,
                  opening.isDecided ? "can" : "may be able to", secret,
                  opening.isDecided ? "holds" : "may hold", quoteData(process, opening.held)));
  diagnostic.element(place.id);
  for (int maker : lock.makers)
    if (process.nodes[maker].id != place.id)
      diagnostic.element(process.nodes[maker].id);
  for (int datum : opening.held)
    for (int ref : process.data[datum].refs)
      diagnostic.element(process.refs[ref].id);
  diagnostic.notes = opening.steps;
  diagnostic.note(describeRun(process, opening));
  diagnostic.run = tokens::idsOfNodes(process, opening.run);

  section.records.emplace_back()
      .add("participant", party.name)
      .add("secret", namesOfData(process, lock.contents.empty() ? lock.results : lock.contents))
      .add("protected_by", process.nodes[lock.makers.front()].id)
      .add("holds", namesOfData(process, opening.held))
      .add("decided", opening.isDecided)
      .add("run", diagnostic.run);
  if (context.report.needs.graphs)
    section.graphs.push_back(drawExposure(process, secret, party, opening));
}

void runSecrets(PassContext &context) {
  Section &section = context.report.section("secrets", "Secrets");
  if (!context.module.process) {
    section.prose.emplace_back(Paragraph{"The SQL is valid. It has no participants or secrets."});
    return;
  }
  const Locks &locks = context.get<Locks>();
  Openings &openings = context.get<Openings>();
  std::vector<std::vector<std::string>> exposedTo(locks.all.size());
  for (int index = 0; index < std::ssize(openings.parties); ++index) {
    const Party &party = openings.parties[index];
    auto isForbidden = [&](const Lock &lock) {
      return lock.kind != Lock::Kind::Sealed && intersection(lock.entitled, party.holders).empty();
    };
    // Two branches may protect one secret under the same names.
    std::set<std::pair<IndexSet, IndexSet>> reported;
    for (int opened : openings.locksOpenedBy(index, isForbidden)) {
      const Lock &lock = locks.all[opened];
      exposedTo[opened].push_back(party.name);
      if (reported.emplace(lock.pieces, lock.contents).second)
        reportExposure(context, section, party, lock, openings.explain(index, opened));
    }
  }

  const Process &process = *context.module.process;
  Grid grid{"Secrets", {"secret", "protected by", "entitled", "exposed to"}, {}, ""};
  for (size_t index = 0; index < locks.all.size(); ++index) {
    const Lock &lock = locks.all[index];
    std::vector<std::string> entitled;
    for (int participant : difference(lock.entitled, {NoIndex}))
      entitled.push_back(process.participants[participant].name);
    std::string protection(lock.stereotype->info().name);
    if (lock.kind == Lock::Kind::Shares)
      protection += fmt::format(", {} of {}", lock.threshold, lock.pieces.size());
    grid.rows.push_back(
        {locks.describeSecret(lock), protection,
         entitled.empty() ? "nobody" : joinStrings(entitled, ", "),
         exposedTo[index].empty() ? "nobody" : joinStrings(exposedTo[index], ", ")});
  }
  if (grid.rows.empty())
    section.prose.emplace_back(
        Paragraph{"No secret is exposed: the model has no encrypted or shared data."});
  else
    section.prose.emplace_back(std::move(grid));
}

const RegisterPass secretsPass({.name = "secrets",
                                .summary = "Find who can open a secret without being entitled",
                                .run = runSecrets});

} // namespace
} // namespace pleakc
