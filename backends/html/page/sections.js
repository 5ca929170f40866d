// Shows any pass's section: paragraphs, entries, grids, graphs and charts.

const MOST_COLUMNS = 30;

/** A title, and a line for readers who are new to the analysis. */
const INTRODUCTIONS = new Map(Object.entries({
  disclosure: ["Disclosure", "Who comes to hold which data, and whether they can read it."],
  channels: ["Channels", "What each message between participants carries."],
  dependencies: ["Dependencies", "Which data is computed from which."],
  leaks: ["Leaks-when", "For each column of a result: what it discloses (leaks), and under which condition (when)."],
  steps: ["Steps", "Intermediate results that the lines above refer to by name."],
  global_sensitivity: ["Global sensitivity",
    "How much one added or removed input row can change each result, whatever the data. The larger that is, the more noise it takes to hide one row."],
  sensitivity: ["Noise", "How much noise hides a small change in the present data. A smaller ε means more privacy, and more error."],
  advantage: ["Guessing advantage",
    "How much noise keeps an attacker's chance of guessing a secret close to what it was before the release."],
}));

const GRAPH_LEGEND = "Each frame is a row of a table: a heavy one is disclosed, a dashed one need only exist, " +
  "and any other stands for every row. The filter passes on “what”, “when” its condition holds.";

function graphView(graph) {
  if (!graph.svg)
    return h("p", { class: "quiet" }, "This graph is not drawn: it is too large, or Graphviz is not installed.");
  const width = Number(graph.svg.match(/width="(\d+)/)[1]);
  // As an image, a drawing can run no script and load nothing.
  return h("div", { class: "graph", tabindex: 0 },
    h("img", { style: `min-width: ${0.6 * width}px`, src: "data:image/svg+xml," + encodeURIComponent(graph.svg), alt: `Graph of ${graph.title}`, width }));
}

/** A line that is too long goes on under its own beginning. */
function lineView(line) {
  const indent = `min(${line.search(/\S|$/) + 5}ch, 50vw)`;
  return h("span", { class: "line", style: `padding-left: ${indent}; text-indent: calc(-1 * ${indent})` }, line);
}

function entryView(entry, graphs, open) {
  const drawn = graphs.filter((graph) => graph.title === entry.title || graph.title.startsWith(entry.title + " "));
  return h("article", { class: "entry" },
    h("h4", {}, entry.title, entry.remark && h("span", { class: "quiet" }, ` (${entry.remark})`)),
    h("dl", {}, entry.lines.map(([label, text]) => [h("dt", {}, label), h("dd", {}, text.split("\n").map(lineView))])),
    drawn.length > 0 && fold("Graph", () => [drawn.map(graphView), h("p", { class: "quiet legend" }, GRAPH_LEGEND)], open));
}

function kindOfCell(text) {
  if (/^[-#]?$/.test(text)) return "blank";
  if (/^(-?[\d.,]+(e[-+]?\d+)?( ?%)?|inf|∞|unbounded)$/.test(text)) return "number";
  if (!/^[A-Z*!-]{1,4}(, [A-Z])*$/.test(text)) return "words";
  return text.startsWith("O") ? "sign own" : /^(V|D|MF-V|.\*)/.test(text) ? "sign exposed" : "sign";
}

function cellView(text) {
  return h("td", { class: kindOfCell(text) }, text === "inf" ? "∞" : text);
}

function gridView(grid, sectionTitle) {
  const holder = h("div");
  const filters = { rows: "", columns: "" };
  function draw() {
    const matching = [...grid.header.keys()].filter((i) => i > 0 && grid.header[i].toLowerCase().includes(filters.columns));
    const columns = matching.slice(0, MOST_COLUMNS);
    const rows = grid.rows.filter((row) => row[0].toLowerCase().includes(filters.rows));
    const rowView = (row) => h("tr", {}, h("th", { scope: "row" }, row[0]), columns.map((i) => cellView(row[i] ?? "")));
    const headingView = (i) => {
      const kinds = new Set(rows.slice(0, 40).map((row) => kindOfCell(row[i] ?? "")));
      const kind = i === 0 ? "words" : ["words", "number"].find((some) => kinds.has(some));
      return h("th", { scope: "col", class: kind }, grid.header[i] ?? "");
    };
    const [body, more] = [paged(h("tbody"), rows, rowView, 40, "more rows")].flat();
    holder.replaceChildren();
    fill(holder, {}, [
      h("div", { class: "scroller", tabindex: 0, role: "region", "aria-label": grid.title || "Table" }, h("table", {},
        h("thead", {}, h("tr", {}, [0, ...columns].map((i) => headingView(i)))), body)),
      more,
      matching.length > columns.length && h("p", { class: "quiet" },
        `Showing ${columns.length} of ${plural(matching.length, "column")}. Filter the columns to see others.`),
    ]);
  }
  const filter = (key) => searchField(`Filter ${key}`, (text) => {
    filters[key] = text;
    draw();
  });
  draw();
  return h("div", { class: "grid" }, grid.title && grid.title !== sectionTitle && h("h3", {}, grid.title),
    h("div", { class: "controls" }, grid.rows.length > 25 && filter("rows"), grid.header.length > 15 && filter("columns")),
    holder, grid.legend && h("p", { class: "quiet legend" }, grid.legend));
}

/** The entries and graphs of a section that are about one table or datum. */
function subjectView(section, subject, openFirst) {
  const entries = section.entriesAbout.get(subject) ?? [];
  const graphs = section.graphsAbout.get(subject) ?? [];
  const loose = graphs.filter((graph) => !entries.some((entry) => graph.title.startsWith(entry.title)));
  return [
    entries.map((entry, i) => entryView(entry, graphs, openFirst && i === 0)),
    loose.map((graph) => fold(graph.title, () => graphView(graph))),
  ];
}

function subjectsView(section) {
  const subjects = [...new Set([...section.entriesAbout.keys(), ...section.graphsAbout.keys()])].filter(Boolean);
  const holder = h("div");
  const view = (subject) => h("div", { class: "subject" },
    subjects.length > 1 && h("h3", {}, subject), subjectView(section, subject, false));
  function draw(filter) {
    holder.replaceChildren();
    fill(holder, {}, [paged(h("div"), subjects.filter((name) => name.toLowerCase().includes(filter)), view, 8, "more tables")]);
  }
  draw("");
  return [subjects.length > 8 && h("div", { class: "controls" }, searchField("Filter tables", draw)), holder];
}

function sectionView(section) {
  // What is about some subject is listed together, where the first such entry stands.
  const first = section.prose.find((part) => part.subject);
  const partView = (part) =>
    part.kind === "paragraph" ? h("p", {}, part.text)
      : part.kind === "grid" ? gridView(part, section.title)
        : part === first ? h("div", {}, subjectsView(section)) : entryView(part, []);
  return [
    INTRODUCTIONS.has(section.key) && h("p", { class: "quiet introduction" }, INTRODUCTIONS.get(section.key)[1]),
    h("div", { class: "parts" },
      paged(h("div", { class: "flat" }), section.prose.filter((part) => !part.subject || part === first), partView, 40),
      section.charts.length > 0 && h("div", { class: "beside" },
        paged(h("div", { class: "charts" }), section.charts, (chart) => chartView(chart) ?? h("span"), 6, "more charts"))),
    !first && subjectsView(section),
    (section.graphsAbout.get("") ?? []).map((graph) => fold(`Graph: ${graph.title}`, () => graphView(graph))),
  ];
}

for (const section of data.sections) {
  section.title = INTRODUCTIONS.get(section.key)?.[0] ?? (section.title || section.key);
  section.entriesAbout = groupBy(section.prose.filter((part) => part.subject), (entry) => entry.subject);
  section.graphsAbout = groupBy(section.graphs, (graph) => graph.subject);
}
