// The panel under the diagram, which tells about whatever is chosen.

const ACCESS_WORDS = {
  owns: "Owns", sees: "Sees", opens: "Can open", holds: "Holds, but cannot read",
};

class Details {
  constructor() {
    this.diagram = new Diagram((id) => this.showElement(id));
    this.element = h("div", { id: "details", tabindex: -1, role: "region", "aria-label": "Details", "aria-live": "polite" });
    this.participantButtons = process.participants.map(({ name }) =>
      h("button", { class: "participant", "aria-pressed": "false", click: () => this.showParticipant(name) }, name));
    this.clear();
  }

  clear() {
    this.show(null, [], [h("p", { class: "quiet" }, data.isModel
      ? "Choose a task to read its SQL, data to see who sees it and what it discloses, or a participant for all that they learn."
      : "Choose a step to read its SQL, or a table to see what it discloses.")]);
  }

  show(heading, marked, content, run) {
    const hadFocus = this.element.contains(document.activeElement);
    this.element.replaceChildren();
    fill(this.element, { class: heading ? "" : "empty" }, [
      heading && [h("p", { class: "kicker" }, heading[0]), h("h3", {}, heading[1])], content]);
    for (const button of this.participantButtons)
      button.setAttribute("aria-pressed", heading?.[0] === "Participant" && heading[1] === button.textContent);
    this.diagram.mark(marked, run);
    if (hadFocus) this.element.focus({ preventScroll: true });
    const overhang = this.element.getBoundingClientRect().top + 240 - window.innerHeight;
    if (heading && overhang > 0) window.scrollBy(0, overhang);
  }

  link(text, click) {
    return h("button", { class: "link", click }, text);
  }

  datumLink(datum) {
    return this.link(datum.name, () => this.showDatum(datum));
  }

  elementLink(id) {
    return this.link(nameOfElement(id), () => this.showElement(id));
  }

  participantLink(name) {
    return this.link(name, () => this.showParticipant(name));
  }

  /** Labelled lists, less the empty ones. */
  facts(rows) {
    return h("dl", { class: "facts" }, rows.filter(([, items]) => items.length > 0)
      .map(([label, items]) => [h("dt", {}, label), h("dd", {}, listed(items, 200))]));
  }

  dataLinks(refs) {
    return [...new Set(refs.map((ref) => process.data[process.refs[ref].datum]))].map((datum) => this.datumLink(datum));
  }

  showElement(id) {
    const { type, item } = elements.get(id);
    if (type === "ref") this.showDatum(process.data[item.datum]);
    else if (type === "node") this.showNode(item);
    else if (type === "message") this.showMessage(item);
    else if (item.participant >= 0) this.showParticipant(process.participants[item.participant].name);
    else this.diagram.mark([id]);
  }

  showNode(node) {
    const groups = node.stereotypes.filter((own) => own.group);
    const twins = process.nodes.filter((other) => other !== node && other.stereotypes.some((theirs) =>
      groups.some((own) => own.group === theirs.group && own.kind.slice(0, 2) === theirs.kind.slice(0, 2))));
    const doer = (task) => process.participants[task.participant]?.name;
    const scripted = [node, ...twins].find((task) => task.script);
    const ways = process.flows.filter((flow) => process.nodes[flow.source] === node && (flow.name || flow.condition));
    this.show([capitalised(kindOfNode(node)), nameOfElement(node.id)], [node, ...twins].map((task) => task.id), [
      this.facts([
        ["Done by", doer(node) ? [this.participantLink(doer(node))] : []],
        ["Technology", marksOf(node)],
        ["Together with", twins.map((twin) => this.link(doer(twin), () => this.showNode(twin)))],
        ["Reads", this.dataLinks(node.inputs)],
        ["Writes", this.dataLinks(node.outputs)],
        ...ways.map((flow) => [flow.name || "If", [[flow.condition && [h("code", {}, flow.condition), " "], "→ ",
          this.elementLink(process.nodes[flow.target].id)]]]),
      ]),
      scripted ? h("pre", { tabindex: 0 }, scripted.script)
        : isActivity(node) && h("p", { class: "quiet" }, "It has no SQL."),
    ]);
  }

  showMessage(message) {
    const refs = [...(process.nodes[message.source]?.inputs ?? []), ...(process.nodes[message.target]?.outputs ?? [])];
    this.show(["Message", nameOfElement(message.id)], [message.id], this.facts([
      ["From", [this.participantLink(process.participants[message.sender].name)]],
      ["To", [this.participantLink(process.participants[message.receiver].name)]],
      ["Carries", this.dataLinks(refs)],
      ["Channel", [message.stereotypes.length > 0 ? "secure" : "open: the network sees what is not protected"]],
    ]));
  }

  /** What the report's sections say about the datum. */
  analysesOf(datum) {
    return data.sections.map((section) => {
      const subjects = [...new Set([datum.name, ...datum.tables])]
        .filter((subject) => section.entriesAbout.has(subject) || section.graphsAbout.has(subject));
      return subjects.length > 0 &&
        [h("p", { class: "kicker part" }, section.title), subjects.map((subject) => subjectView(section, subject, true))];
    });
  }

  showDatum(datum) {
    const users = (key) => process.nodes
      .filter((node) => node[key].some((ref) => process.data[process.refs[ref].datum] === datum))
      .map((node) => this.elementLink(node.id));
    const who = (...ways) => [...accessOfDatum.get(datum)].filter(([, way]) => ways.includes(way))
      .map(([name]) => this.participantLink(name));
    const known = datum.tables.map((name) => tables.get(name)).filter(Boolean);
    const told = process.data.filter((other) => other !== datum && toldBy(other, (input) => input === datum).about.length > 0);
    this.show([data.isModel ? "Data" : "Table", datum.name], idsOfDatum(datum), [
      this.facts([
        ["Owned by", who("owns")], ["Seen by", who("sees")], ["Can be opened by", who("opens")],
        ["Held, unread, by", who("holds")],
        ["Written by", users("outputs")], ["Read by", users("inputs")],
        ...known.filter((table) => table.columns.some(([, type]) => type !== "unknown")).map((table) => [
          known.length > 1 || table.name !== datum.name ? `Columns of ${table.name}` : "Columns",
          table.columns.map(([name, type]) => h("code", { title: type }, name))]),
        ["Shows through", told.map((other) => this.datumLink(other))],
      ]),
      this.analysesOf(datum),
    ]);
  }

  showParticipant(name) {
    const had = groupBy(process.data, (datum) => accessOfDatum.get(datum).get(name));
    const lessons = lessonsOf(name);
    const places = [...process.pools, ...process.lanes].filter((place) => process.participants[place.participant]?.name === name);
    const lessonView = (lesson) => h("li", {},
      "About ", listed(lesson.about.map((datum) => this.datumLink(datum)), 6), ", from ", this.datumLink(lesson.datum), ". ",
      lessonText(lesson, 20));
    this.show(["Participant", name],
      [...places.map((place) => place.id), ...process.data.filter((datum) => canRead(name, datum)).flatMap(idsOfDatum)], [
        this.facts(Object.entries(ACCESS_WORDS).map(([way, label]) =>
          [label, (had.get(way) ?? []).map((datum) => this.datumLink(datum))])),
        lessons.length > 0 && [h("p", { class: "kicker part" }, "Learns about data that it cannot read"),
          paged(h("ul"), lessons, lessonView, 20)],
      ]);
  }

  showFinding(finding) {
    const links = (ids) => [...groupBy(ids.filter((id) => elements.has(id)), nameOfElement).values()]
      .map(([id]) => this.elementLink(id));
    this.show([SEVERITIES[finding.severity].word, finding.title()], finding.elements, [
      h("p", {}, finding.text(Infinity)),
      finding.datum ? this.analysesOf(finding.datum) : this.facts([
        ["Concerns", links(finding.elements)], ["Found in", finding.place ? [finding.place] : []],
        ["Code", finding.code ? [h("code", {}, finding.code)] : []]]),
      finding.run.length > 0 && [h("p", { class: "kicker part" }, "A run that shows it"),
        h("ol", { class: "run" }, finding.run.map((id) => h("li", {}, elements.has(id) ? this.elementLink(id) : id)))],
    ], finding.run);
  }
}
