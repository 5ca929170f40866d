// Lists who holds what.
#include "passes/protection/Holdings.h"

#include <utility>

namespace pleakc {

Holdings::Holdings(PassContext &context)
    : network(static_cast<int>(context.module.process->participants.size())),
      ofDatum(context.module.process->data.size()), process_(*context.module.process),
      flow_(context.get<DataFlow>()), protected_(ofDatum.size()), readableFrom_(ofDatum.size()),
      readableAt_(ofDatum.size()) {
  const Locks &locks = context.get<Locks>();
  findProtected(locks);
  for (int datum = 0; datum < std::ssize(ofDatum); ++datum)
    if (isReused(datum))
      followReadable(datum, locks, context.get<FlowGraph>());
  addNodes();
  addMessages();
  addUnattached();
  std::erase_if(all, [](const Holding &holding) { return holding.holder == NoIndex; });
  for (int index = 0; index < std::ssize(all); ++index)
    ofDatum[all[index].datum].push_back(index);
}

std::string Holdings::nameOf(int holder) const {
  return holder == network ? "the network" : process_.participants[holder].name;
}

void Holdings::findProtected(const Locks &locks) {
  using Tag = StereotypeInfo::Tag;
  // An opening task gives a readable value, unless what was locked is protected in turn.
  std::vector<std::vector<const Lock *>> openedBy(process_.nodes.size());
  for (const Lock &lock : locks.all)
    for (int opener : lock.openers)
      openedBy[opener].push_back(&lock);

  std::vector<bool> takenAsProtected(ofDatum.size()), takenAsClear(ofDatum.size());
  for (int index = 0; index < std::ssize(process_.nodes); ++index) {
    const Node &node = process_.nodes[index];
    for (int ref : node.inputs) {
      std::optional<Tag> tag = process_.inputTag(index, ref);
      int datum = process_.refs[ref].datum;
      if (tag == Tag::Protected)
        takenAsProtected[datum] = true;
      if (tag == Tag::Clear)
        takenAsClear[datum] = true;
      for (int lock : locks.pieceOf[datum])
        if (tag == Tag::Clear && holds(locks.all[lock].makers, index))
          addTo(readableFrom_[datum], index);
    }
    bool isPlain = node.stereotypes.empty();
    if (!node.isTask() || (isPlain && (!node.messagesIn.empty() || !node.messagesOut.empty())))
      continue;
    for (int ref : node.outputs) {
      int datum = process_.refs[ref].datum;
      bool passesOn = holds(flow_.reads[index], datum);
      if (process_.outputTag(index, ref) != Tag::Protected &&
          (isPlain ? !passesOn : passesOn || openedBy[index].empty()))
        addTo(readableFrom_[datum], index);
    }
  }
  for (const Lock &lock : locks.all)
    if (lock.isComputed())
      for (int result : lock.results)
        addAll(readableFrom_[result], lock.openers);

  for (size_t datum = 0; datum < ofDatum.size(); ++datum)
    protected_[datum] = !locks.pieceOf[datum].empty() ||
                        (takenAsProtected[datum] && !takenAsClear[datum] &&
                         readableFrom_[datum].empty() && locks.copyOf[datum].empty());
  auto allProtected = [&](const IndexSet &data) {
    return std::all_of(data.begin(), data.end(), [&](int datum) { return isProtected(datum); });
  };
  // Originals come first.
  Components copies(locks.copyOf);
  for (const IndexSet &component : copies.members)
    for (int datum : component)
      if (IndexSet originals = difference(locks.copyOf[datum], {datum});
          !originals.empty() && readableFrom_[datum].empty() && allProtected(originals))
        protected_[datum] = true;
  for (const Lock &lock : locks.all)
    if (!allProtected(lock.contents))
      for (int result : lock.results)
        addAll(readableFrom_[result], lock.openers);
}

/// The readable value is everywhere in a pool until a task protects it under the same name.
void Holdings::followReadable(int datum, const Locks &locks, const FlowGraph &graph) {
  IndexSet protectors;
  for (int lock : locks.pieceOf[datum])
    addAll(protectors, locks.all[lock].makers);
  std::vector<int> pending = readableFrom_[datum];
  IndexSet pools;
  auto enterPool = [&](int pool) {
    if (addTo(pools, pool))
      for (int node = 0; node < std::ssize(process_.nodes); ++node)
        if (process_.nodes[node].pool == pool && process_.nodes[node].parent == NoIndex &&
            isEntry(process_.nodes[node]))
          pending.push_back(node);
  };
  for (int source : readableFrom_[datum])
    if (holds(protectors, source))
      enterPool(process_.nodes[source].pool);

  std::vector<char> seen(graph.control.size());
  while (!pending.empty()) {
    int vertex = pending.back();
    pending.pop_back();
    if (std::exchange(seen[vertex], true))
      continue;
    if (!holds(protectors, vertex))
      pending.insert(pending.end(), graph.control[vertex].begin(), graph.control[vertex].end());
    if (!graph.isNode(vertex))
      continue;
    addTo(readableAt_[datum], vertex);
    for (int message : process_.nodes[vertex].messagesOut)
      if (int target = process_.messages[message].target;
          target != NoIndex && holds(flow_.payloads[message].all(), datum))
        enterPool(process_.nodes[target].pool);
  }
}

void Holdings::addNodes() {
  using enum Holding::How;
  for (int node = 0; node < std::ssize(process_.nodes); ++node) {
    auto add = [&](const IndexSet &data, Holding::How how, Holding::When when) {
      for (int datum : data)
        all.push_back({process_.nodes[node].participant, datum, how, when, node, NoIndex,
                       isReadableAt(datum, node)});
    };
    add(flow_.reads[node], Reads, Holding::When::Begins);
    add(flow_.writes[node], Writes, Holding::When::Ends);
    add(difference(flow_.decidesOn[node], flow_.reads[node]), Decides, Holding::When::Begins);
  }
}

void Holdings::addMessages() {
  using enum Holding::How;
  for (int index = 0; index < std::ssize(process_.messages); ++index) {
    const MessageFlow &message = process_.messages[index];
    const Payload &payload = flow_.payloads[index];
    if (payload.isProtocol)
      continue;
    bool isDrawn = message.source != NoIndex;
    auto add = [&](int holder, const IndexSet &data, Holding::How how) {
      for (int datum : data)
        all.push_back({holder, datum, how, isDrawn ? Holding::When::Sends : Holding::When::Ends,
                       isDrawn ? message.source : message.target, index,
                       isReadableIn(datum, message)});
    };
    // A message is the receiver's once it is sent, whether or not the process goes on to take it.
    add(message.receiver, payload.sent, Receives);
    if (payload.isCopied)
      add(message.sender, payload.newNames(), Sends);
    if (!message.isSecure())
      add(network, payload.all(), Overhears);
  }
}

void Holdings::addUnattached() {
  for (const DataRef &ref : process_.refs) {
    if (!ref.readers.empty() || !ref.writers.empty() || ref.pool == NoIndex)
      continue;
    int inLane = ref.lane == NoIndex ? NoIndex : process_.lanes[ref.lane].participant;
    for (int holder = 0; holder < network; ++holder)
      if (inLane == NoIndex ? process_.participants[holder].pool == ref.pool : holder == inLane)
        all.push_back(
            {.holder = holder, .datum = ref.datum, .isReadable = !isProtected(ref.datum)});
  }
}

} // namespace pleakc
