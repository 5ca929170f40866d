// The page's data, indexed, and what follows from it about who learns what.

const data = JSON.parse(document.getElementById("data").textContent);
const process = data.process;

/** By id: `{ type, item }` for everything that can be drawn. */
const elements = new Map();
for (const [type, items] of Object.entries({
  pool: process.pools, lane: process.lanes, node: process.nodes, ref: process.refs,
  flow: process.flows, message: process.messages, annotation: process.annotations,
}))
  for (const item of items) elements.set(item.id, { type, item });

const tables = new Map(data.tables.map((table) => [table.name, table]));

// A table that the diagram does not show is a datum all the same.
const datumOfTable = new Map();
for (const datum of process.data)
  for (const table of datum.tables) if (!datumOfTable.has(table)) datumOfTable.set(table, datum);
for (const name of tables.keys())
  if (!datumOfTable.has(name)) {
    process.data.push({ name, tables: [name] });
    datumOfTable.set(name, process.data.at(-1));
  }
const datumByName = new Map(process.data.map((datum) => [datum.name, datum]));
const refsOfDatum = groupBy(process.refs, (ref) => process.data[ref.datum]);

const disclosure = data.disclosure
  .map(([participant, name, mark, canOpen]) => ({ participant, datum: datumByName.get(name), mark, canOpen }))
  .filter((cell) => cell.datum && (cell.mark !== "-" || cell.canOpen));
const disclosureOfDatum = groupBy(disclosure, (cell) => cell.datum);
const dependenciesOf = groupBy(data.dependencies, ([name]) => name);
const leaksOfTable = groupBy(
  data.leaks.map(([table, column, seenBy, values, conditions]) => ({ table, column, seenBy, values, conditions })),
  (leak) => leak.table);

function isActivity(node) {
  return ["task", "subProcess", "call"].includes(node.kind);
}

function isGateway(node) {
  return ["exclusive", "parallel", "inclusive", "eventBased", "complex"].includes(node.kind);
}

function nameOfElement(id) {
  const { type, item } = elements.get(id) ?? {};
  if (type === "ref") return process.data[item.datum].name;
  if (type === "message" && !item.name)
    return `Message from ${process.participants[item.sender].name} to ${process.participants[item.receiver].name}`;
  if (type === "node" && !item.name) return [capitalised(kindOfNode(item)), ...marksOf(item)].join(" ");
  return item?.name || id;
}

function kindOfNode(node) {
  if (isActivity(node)) return node.kind === "task" ? "task" : "sub-process";
  return isGateway(node) ? "gateway" : `${node.kind} event`;
}

/** The input table of a source such as `ship.name` or `audit.log.*`, whose names may hold dots. */
function tableOfSource(source) {
  for (let dot = source.lastIndexOf("."); dot > 0; dot = source.lastIndexOf(".", dot - 1))
    if (tables.has(source.slice(0, dot))) return tables.get(source.slice(0, dot));
  return { name: source, holders: [] };
}

/** How each participant has a datum: a map from name to "owns", "sees", "opens" or "holds". */
function accessTo(datum) {
  const access = new Map();
  for (const { participant, mark, canOpen } of disclosureOfDatum.get(datum) ?? [])
    access.set(participant, mark === "O" ? "owns" : mark === "V" ? "sees" : canOpen ? "opens" : "holds");
  for (const table of datum.tables.map((name) => tables.get(name)))
    for (const reader of table ? [...table.holders, ...table.readers] : [])
      if (!access.has(reader)) access.set(reader, "sees");
  return access;
}

/** The data that come from nowhere else, and that the datum depends on. */
function originsOf(datum) {
  const reached = new Set([datum.name]);
  for (const name of reached) for (const [, source] of dependenciesOf.get(name) ?? []) reached.add(source);
  return [...reached].filter((name) => !dependenciesOf.has(name) && name !== datum.name).map((name) => datumByName.get(name));
}

const sourcesOfDatum = new Map(process.data.map((datum) => {
  const leaks = datum.tables.flatMap((name) => leaksOfTable.get(name) ?? []);
  const sources = (key) => [...new Set(leaks.flatMap((leak) => leak[key]))]
    .map((name) => ({ name, datum: datumOfTable.get(tableOfSource(name).name) }));
  // Leaks-when knows the columns. Without it, the diagram's arrows say what depends on what.
  return [datum, { values: sources("values"), conditions: sources("conditions"), origins: leaks.length > 0 ? [] : originsOf(datum) }];
}));

/**
 * What the datum tells about the inputs that `isForeign` accepts: the input columns that its values
 * are computed from, those that only decide its rows, and the data that they belong to.
 */
function toldBy(datum, isForeign) {
  const sources = sourcesOfDatum.get(datum);
  const values = sources.values.filter((source) => isForeign(source.datum));
  const shown = new Set(values.map((source) => source.name));
  const conditions = sources.conditions.filter((source) => isForeign(source.datum) && !shown.has(source.name));
  const about = [...[...values, ...conditions].map((source) => source.datum), ...sources.origins.filter(isForeign)];
  return {
    datum, values: [...shown], conditions: conditions.map((source) => source.name),
    about: [...new Set(about)].filter(Boolean),
  };
}

const accessOfDatum = new Map(process.data.map((datum) => [datum, accessTo(datum)]));

function canRead(participant, datum) {
  return (accessOfDatum.get(datum)?.get(participant) ?? "holds") !== "holds";
}

/** What a participant is told, by the data that it reads, about data that it cannot read. */
function lessonsOf(participant) {
  return process.data
    .filter((datum) => canRead(participant, datum))
    .map((datum) => toldBy(datum, (input) => !canRead(participant, input)))
    .filter((lesson) => lesson.about.length > 0);
}

function idsOfDatum(datum) {
  return (refsOfDatum.get(datum) ?? []).map((ref) => ref.id);
}
