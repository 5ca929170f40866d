// Finds what nodes and messages handle.
#include "passes/process/DataFlow.h"

#include "ir/Strings.h"
#include "ir/Walk.h"

#include <map>
#include <set>

namespace pleakc {
namespace {

/// A script may use a table that the diagram does not join to its task. A stereotyped task is left
/// alone, since its script is that of the whole protocol.
void addScriptAccesses(const Module &module, DataFlow &flow) {
  const Process &process = *module.process;
  std::map<std::string_view, int> scripted;
  for (int node = 0; node < std::ssize(process.nodes); ++node)
    if (!process.nodes[node].script.empty() && process.nodes[node].stereotypes.empty())
      scripted.emplace(process.nodes[node].id, node);
  std::map<std::string_view, IndexSet> dataOfTable;
  for (int datum = 0; datum < std::ssize(process.data); ++datum)
    for (const std::string &table : process.data[datum].tables)
      addTo(dataOfTable[table], datum);

  auto add = [&](IndexSet &drawn, std::string_view table) {
    auto data = dataOfTable.find(table);
    if (data != dataOfTable.end() && intersection(data->second, drawn).empty())
      addAll(drawn, data->second);
  };
  for (const Op *step : module.steps) {
    auto task = scripted.find(step->origin().task);
    const auto *store = llvm::dyn_cast<StoreOp>(step);
    if (!store || task == scripted.end())
      continue;
    add(flow.writes[task->second], store->name);
    for (const std::string &table : tablesReadBy(store))
      if (table != store->name)
        add(flow.reads[task->second], table);
  }
}

Payload payloadOf(const Process &process, const Groups &groups, const MessageFlow &message) {
  Payload payload{process.sent(message), {}, groups.protocolOf(message) != NoIndex};
  // A stereotype says how its task's outputs are made: they do not arrive.
  if (message.target == NoIndex || !process.nodes[message.target].stereotypes.empty())
    return payload;
  payload.received = process.received(message);
  payload.isCopied = process.nodes[message.target].inputs.empty();
  for (int other : process.nodes[message.target].messagesIn)
    payload.received = difference(payload.received,
                                  difference(process.sent(process.messages[other]), payload.sent));
  return payload;
}

} // namespace

IndexSet Payload::all() const {
  IndexSet both = sent;
  addAll(both, received);
  return both;
}

DataFlow::DataFlow(PassContext &context) {
  const Process &process = *context.module.process;
  for (const Node &node : process.nodes) {
    reads.push_back(process.dataOf(node.inputs));
    writes.push_back(process.dataOf(node.outputs));
    IndexSet &tested = decidesOn.emplace_back(node.isGateway() ? reads.back() : IndexSet());
    for (int flow : node.outgoing)
      addAll(tested, toIndexSet(process.flows[flow].reads));
  }
  addScriptAccesses(context.module, *this);
  for (const MessageFlow &message : process.messages)
    payloads.push_back(payloadOf(process, context.get<Groups>(), message));

  auto isUsed = [&](int ref) {
    return !process.refs[ref].readers.empty() || !process.refs[ref].writers.empty();
  };
  for (int index = 0; index < std::ssize(process.data); ++index) {
    const Datum &datum = process.data[index];
    if (datum.named || std::any_of(datum.refs.begin(), datum.refs.end(), isUsed))
      listed.push_back(index);
  }
}

std::vector<std::string> tablesReadBy(const StoreOp *store) {
  std::set<std::string> tables;
  std::set<const Op *> seen;
  Ops pending = {store->input()};
  while (!pending.empty()) {
    const Op *op = pending.back();
    pending.pop_back();
    if (!seen.insert(op).second)
      continue;
    if (const auto *input = llvm::dyn_cast<InputOp>(op)) {
      tables.insert(input->table->displayName());
    } else if (const auto *earlier = llvm::dyn_cast<StoreOp>(op)) {
      tables.insert(earlier->name);
    } else {
      for (const Op *next : llvm::isa<PhiOp>(op) ? op->operands() : dependenciesOf(op))
        pending.push_back(next);
      if (const auto *loop = llvm::dyn_cast<LoopOp>(op))
        for (const Arm &arm : loop->backArms)
          pending.push_back(arm.relation);
    }
  }
  return {tables.begin(), tables.end()};
}

std::vector<std::string> namesOfData(const Process &process, const IndexSet &data) {
  std::vector<std::string> names;
  names.reserve(data.size());
  for (int datum : data)
    names.push_back(process.data[datum].name);
  return names;
}

std::string quoteData(const Process &process, const IndexSet &data) {
  constexpr size_t MostShown = 6;
  std::vector<std::string> names;
  for (size_t i = 0; i < std::min(data.size(), MostShown); ++i)
    names.push_back("'" + process.data[data[i]].name + "'");
  if (data.size() > MostShown)
    names.push_back(std::to_string(data.size() - MostShown) + " more");
  return names.empty() ? "nothing" : joinAsProse(names);
}

} // namespace pleakc
