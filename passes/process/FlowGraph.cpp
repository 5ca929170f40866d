// Builds the flow graph.
#include "passes/process/FlowGraph.h"

#include <map>

namespace pleakc {
namespace {

bool throws(const Node &node) {
  return node.kind == NodeKind::ThrowEvent || node.kind == NodeKind::EndEvent;
}

/// Whether the event is on a sub-process around the node, or starts an event sub-process beside
/// one.
bool surrounds(const Process &process, const Node &event, const Node &node) {
  if (event.pool != node.pool || (event.attachedTo == NoIndex && event.parent == NoIndex))
    return false;
  int scope = event.attachedTo != NoIndex ? event.attachedTo : process.nodes[event.parent].parent;
  int around = node.parent;
  while (around != scope && around != NoIndex)
    around = process.nodes[around].parent;
  return around == scope;
}

/// For two events of one kind. One that names no signal, error or escalation matches any.
bool mayCatch(const Process &process, const Node &catcher, const Node &thrower) {
  bool isSame = catcher.trigger == thrower.trigger;
  bool mayBeSame = isSame || catcher.trigger.empty() || thrower.trigger.empty();
  switch (thrower.event) {
  case EventKind::Signal:
    return mayBeSame;
  case EventKind::Error:
  case EventKind::Escalation:
    return mayBeSame && surrounds(process, catcher, thrower);
  case EventKind::Message:
    return isSame && !thrower.trigger.empty() && thrower.messagesOut.empty();
  default:
    return false;
  }
}

bool mayFork(const Node &node) {
  return node.outgoing.size() > 1 && node.kind != NodeKind::ExclusiveGateway &&
         node.kind != NodeKind::EventGateway;
}

} // namespace

FlowGraph::FlowGraph(PassContext &context) : process_(*context.module.process) {
  const Process &process = *context.module.process;
  int vertices = static_cast<int>(process.nodes.size());
  for (int node = 0; node < std::ssize(process.nodes); ++node)
    exits_.push_back(process.nodes[node].children.empty() ? node : vertices++);

  control.resize(vertices);
  for (const SequenceFlow &flow : process.flows)
    control[exitOf(flow.source)].push_back(flow.target);
  for (int index = 0; index < std::ssize(process.nodes); ++index) {
    const Node &node = process.nodes[index];
    if (node.parent != NoIndex && isEntry(node))
      control[node.parent].push_back(index);
    if (node.parent != NoIndex && node.outgoing.empty())
      control[exitOf(index)].push_back(exitOf(node.parent));
    if (exitOf(index) != index)
      control[index].push_back(exitOf(index));
    if (node.attachedTo != NoIndex)
      control[exitOf(node.attachedTo)].push_back(index);
  }

  causal = control;
  for (const MessageFlow &message : process.messages)
    if (message.source != NoIndex && message.target != NoIndex)
      causal[message.source].push_back(message.target);
  order = reversePostOrder(causal);
  std::erase_if(order, [&](int vertex) { return !isNode(vertex); });
  findCatchers();
}

void FlowGraph::findCatchers() {
  std::map<EventKind, IndexSet> catching;
  for (int index = 0; index < std::ssize(process_.nodes); ++index)
    if (const Node &node = process_.nodes[index]; node.event != EventKind::None && !throws(node))
      catching[node.event].push_back(index);
  for (const Node &node : process_.nodes) {
    IndexSet &found = catchers.emplace_back();
    if (throws(node))
      for (int other : catching[node.event])
        if (mayCatch(process_, process_.nodes[other], node))
          found.push_back(other);
  }
}

IndexSet FlowGraph::alongside(int node) const {
  IndexSet before = reachableFrom(reversed(control), {node});
  std::vector<int> forks;
  for (int vertex : before)
    if (isNode(vertex) && mayFork(process_.nodes[vertex]))
      forks.push_back(vertex);
  IndexSet others =
      difference(difference(reachableFrom(control, forks), before), reachableFrom(control, {node}));
  std::erase_if(others, [&](int vertex) { return !isNode(vertex); });
  return others;
}

bool FlowGraph::isUpstream(int from, int to) {
  if (!reachability_)
    reachability_.emplace(causal);
  return reachability_->leads(from, to);
}

} // namespace pleakc
