// Puts the page together.

function finderFor(details) {
  const choices = new Map();
  for (const node of process.nodes)
    if (node.name && !choices.has(node.name)) choices.set(node.name, () => details.showNode(node));
  for (const datum of process.data) choices.set(datum.name, () => details.showDatum(datum));
  const label = data.isModel ? "Find a task or data" : "Find a table";
  return [
    h("input", {
      type: "search", id: "find", list: "names", placeholder: label, "aria-label": label,
      input: (event) => choices.get(event.target.value)?.(),
    }),
    h("datalist", { id: "names" }, [...choices.keys()].map((value) => h("option", { value }))),
  ];
}

function processView(details) {
  const { diagram } = details;
  const zoom = (text, label, factor) =>
    h("button", { "aria-label": label, title: label, click: () => (factor ? diagram.resize(diagram.zoom * factor) : diagram.fit()) }, text);
  const isDrawn = diagram.sheets.length > 0;
  return [
    h("div", { class: "controls" },
      details.participantButtons.length > 0 && h("span", { class: "quiet" }, "See it as"), details.participantButtons,
      h("span", { class: "spacer" }), finderFor(details),
      isDrawn && [zoom("−", "Zoom out", 0.8), zoom("+", "Zoom in", 1.25), zoom("Fit", "Fit the diagram to the page")]),
    isDrawn ? diagram.element
      : h("p", { class: "quiet" }, "There is no drawing: the input has none, and Graphviz is missing or the input too large."),
    details.element,
  ];
}

function buildPage() {
  const title = process.name || data.files.slice(0, 3).join(", ") || "Report";
  document.title = `${title}: privacy report`;
  document.getElementById("title").textContent = title;
  document.getElementById("summary").textContent = [
    process.participants.length > 0 && plural(process.participants.length, "participant"),
    plural(process.nodes.filter(isActivity).length, data.isModel ? "task" : "step"),
    data.isModel ? plural(process.data.length, "data object") : plural(tables.size, "table"),
    title !== data.files.join(", ") && data.files.join(", "),
  ].filter(Boolean).join(" · ");

  const details = new Details();
  const hasProcess = process.nodes.length + process.data.length > 0;
  const pick = (finding) => {
    document.getElementById("process").scrollIntoView();
    details.showFinding(finding);
    details.element.focus({ preventScroll: true });
  };
  const parts = [
    ["findings", "Findings", findingsView(pick)],
    ["process", data.isModel ? "Process" : "Workflow", hasProcess ? processView(details) : details.element],
    ...data.sections.filter((section) => section.prose.length + section.graphs.length + section.charts.length > 0)
      .map((section) => [`section-${section.key}`, section.title, sectionView(section)]),
  ];
  for (const [id, heading, content] of parts) {
    document.getElementById("contents").append(h("a", { href: `#${id}` }, heading));
    document.getElementById("main").append(h("section", { id }, h("h2", {}, heading), content));
  }
  details.diagram.resize();
  window.addEventListener("resize", () => details.diagram.resize());
  window.addEventListener("keydown", (event) => event.key === "Escape" && details.clear());
  window.addEventListener("beforeprint", () => beforePrinting.forEach((showAll) => showAll()));
}

buildPage();
