// The findings, worst first: diagnostics, and what each party learns that it does not hold.

const SEVERITIES = {
  violation: { rank: 0, sign: "✖", word: "Violation" },
  error: { rank: 1, sign: "!", word: "Error" },
  discloses: { rank: 2, sign: "◆", word: "Discloses" },
  warning: { rank: 3, sign: "▲", word: "Warning" },
  infers: { rank: 4, sign: "◇", word: "Hints at" },
  noise: { rank: 2.5, sign: "≈", word: "Noise" },
  note: { rank: 5, sign: "i", word: "Note" },
};

/** Columns, then the tables of which only the presence of rows counts. */
function sourcesView(sources, most) {
  const code = (text) => h("code", {}, text);
  const whole = sources.filter((source) => source.endsWith(".*")).map((source) => code(source.slice(0, -2)));
  const columns = sources.filter((source) => !source.endsWith(".*")).map(code);
  return [listed(columns, most), whole.length > 0 &&
    [columns.length > 0 && ", and ", "which rows ", listed(whole, most), whole.length > 1 ? " have" : " has"]];
}

/** Sentences on the columns that a lesson is about. */
function lessonText({ values, conditions }, most) {
  const named = new Set([...values, ...conditions].filter((s) => !s.endsWith(".*")).map((s) => tableOfSource(s).name));
  const deciding = conditions.filter((source) => !source.endsWith(".*") || !named.has(source.slice(0, -2)));
  return [
    values.length > 0 && ["Its values come from ", sourcesView(values, most), ". "],
    deciding.length > 0 && ["What it contains depends on ", sourcesView(deciding, most), "."],
  ];
}

function lessonFinding(lesson, kind, opening) {
  const about = listed(lesson.about.map((datum) => h("b", {}, datum.name)), 4);
  const onlyHints = lesson.values.length === 0 && lesson.conditions.length > 0;
  return {
    severity: onlyHints ? "infers" : "discloses", kind, datum: lesson.datum, weight: lesson.values.length,
    title: () => opening(about.map((part) => part.cloneNode?.(true) ?? part)),
    text: (most) => lessonText(lesson, most),
    elements: [lesson.datum, ...lesson.about].flatMap(idsOfDatum), run: [],
  };
}

/** Inputs that reach someone besides the one who brings them. */
function handOvers() {
  return process.data.flatMap((datum) => {
    const who = (...ways) => [...accessOfDatum.get(datum)].filter(([, way]) => ways.includes(way)).map(([name]) => name);
    const [owners, others] = [who("owns"), who("sees")];
    return owners.length === 0 || others.length === 0 ? [] : {
      severity: "discloses", kind: "handed over", datum, weight: Number.MAX_VALUE, elements: idsOfDatum(datum), run: [],
      title: () => [listed(others), others.length > 1 ? " see " : " sees ", h("b", {}, datum.name), " from ",
        listed(owners), " in full"],
      text: () => [],
    };
  });
}

/** Data that crosses the network unprotected. */
function openMessages() {
  const open = data.channels.filter(([, , , , mark]) => mark === "MF-V");
  return [...groupBy(open, ([flow]) => flow)].map(([flow, rows]) => ({
    severity: "discloses", kind: "network", weight: 0.5, elements: [flow], run: [],
    title: () => ["Anyone who listens on the network sees ", listed(rows.map((row) => h("b", {}, row[3])), 4)],
    text: () => `The message from ${rows[0][1]} to ${rows[0][2]} is not protected, and its channel is not secure.`,
  }));
}

/** For each released column, the noise of its worst group. */
function noiseFindings(key) {
  const percent = (ratio) => `${shortNumber(100 * ratio)}%`;
  const size = (value) => (value === "inf" ? Infinity : value ?? 0);
  const releases = data[key].filter((row) => row[2] === "*");
  return [...groupBy(releases, ([table, column]) => `${table}.${column}`)].map(([name, rows]) => {
    const [table, , , epsilon, confidence, error, relative, prior, posterior] =
      rows.reduce((a, b) => (size(b[5]) > size(a[5]) ? b : a));
    const aim = key === "advantage" && prior !== null
      ? `keep an attacker's chance of guessing, now ${percent(prior)}, within ${percent(posterior)}`
      : `get differential privacy with ε = ${shortNumber(size(epsilon))}`;
    const datum = datumOfTable.get(table);
    return {
      severity: "noise", kind: key, datum, weight: size(relative), elements: idsOfDatum(datum), run: [],
      title: () => error === "inf" ? ["No finite noise on ", h("b", {}, name), ` is enough to ${aim}`]
        : [`To ${aim}, `, h("b", {}, name), size(error) === 0 ? " needs no noise" : ` needs noise of about ±${shortNumber(error)}`],
      text: () => size(error) > 0 && error !== "inf" && [
        `The noise stays within that ${percent(confidence)} of the time`,
        rows.length > 1 && `, in the worst of ${plural(rows.length, "group")}`, ".",
        Number.isFinite(relative) && ` The error is then ${percent(relative)} of the true result.`],
    };
  });
}

/** A message about SQL alone has no elements, so it points at the tables that it names. */
function tablesNamedIn({ message, notes }) {
  const words = [message, ...notes].join(" ").match(/[\p{L}\p{N}_.]+/gu) ?? [];
  return words.flatMap((word) => idsOfDatum(datumOfTable.get(tableOfSource(word).name)));
}

function diagnosticFinding(diagnostic) {
  // The diagram shows a run better than a line of text does.
  const notes = diagnostic.notes.filter((note) => diagnostic.run.length === 0 || !/^[a-z ]*\brun\b[a-z ]*: /.test(note));
  return {
    ...diagnostic, elements: data.isModel ? diagnostic.elements : tablesNamedIn(diagnostic),
    kind: diagnostic.code, weight: 0, title: () => capitalised(diagnostic.message),
    text: (most) => notes.slice(0, most).map((note) => h("span", { class: "line" }, capitalised(note))),
  };
}

function allFindings() {
  const findings = [
    ...data.diagnostics.map(diagnosticFinding), ...handOvers(), ...openMessages(),
    ...noiseFindings("advantage"), ...noiseFindings("sensitivity"),
  ];
  for (const { name } of process.participants)
    for (const lesson of lessonsOf(name))
      findings.push(lessonFinding(lesson, `seen by ${name}`, (about) =>
        [name, " learns about ", about, " by seeing ", h("b", {}, lesson.datum.name)]));
  // With one party or none, the question is what each result would tell whoever is given it.
  if (process.participants.length <= 1)
    for (const lesson of process.data.map((datum) => toldBy(datum, () => true)))
      if (lesson.about.length > 0)
        findings.push(lessonFinding(lesson, "given", (about) =>
          ["Anyone given ", h("b", {}, lesson.datum.name), " learns about ", about]));
  return findings.sort((a, b) => SEVERITIES[a.severity].rank - SEVERITIES[b.severity].rank || b.weight - a.weight || 0);
}

function badge(severity) {
  const { sign, word } = SEVERITIES[severity];
  return h("span", { class: `badge ${severity}` }, h("span", { "aria-hidden": "true" }, sign), " ", word);
}

function verdict() {
  const count = (severity) => data.diagnostics.filter((diagnostic) => diagnostic.severity === severity).length;
  const [violations, errors, warnings] = ["violation", "error", "warning"].map(count);
  const sentences = [
    violations > 0 && `The analysis found ${plural(violations, "privacy violation")}.`,
    errors > 0 && `The input has ${plural(errors, "error")}, so this report is not complete.`,
    violations + errors === 0 && "The checks that were run found no violation.",
    warnings > 0 && `${plural(warnings, "warning needs", "warnings need")} a look.`,
    data.sensitivity.length + data.advantage.length > 0 &&
      "This page shows exact results, without noise: it is not for publication.",
  ];
  return h("p", { class: `verdict ${violations + errors > 0 ? "bad" : ""}` }, sentences.filter(Boolean).join(" "));
}

/** Findings of one kind stand together, and past the first few they fold, so that no kind hides another. */
function findingsView(onPick) {
  const view = (finding) => h("li", {}, h("button", { class: "finding", click: () => onPick(finding) },
    badge(finding.severity),
    h("span", {}, h("span", { class: "line headline" }, finding.title()), h("span", { class: "quiet" }, finding.text(5)))));
  const kinds = groupBy(allFindings(), (finding) => `${finding.severity} ${finding.kind}`);
  const kindView = (findings) => {
    const shown = Math.max(findings[0].severity === "violation" ? 5 : 2, Math.floor(8 / kinds.size));
    if (findings.length <= shown + 1) return h("li", {}, h("ol", {}, findings.map(view)));
    const rest = fold(`${(findings.length - shown).toLocaleString("en")} more of this kind`,
      () => paged(h("ol"), findings.slice(shown), view, 20));
    beforePrinting.add(() => unfold(rest));
    return h("li", {}, h("ol", {}, findings.slice(0, shown).map(view)), rest);
  };
  return [verdict(), paged(h("ol", { class: "findings" }), [...kinds.values()], kindView, 10, "more findings")];
}
