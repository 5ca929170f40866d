// The findings, worst first: diagnostics, and what each party learns that it does not hold.

const SEVERITIES = {
  violation: { rank: 0, sign: "✖", word: "Violation" },
  error: { rank: 1, sign: "!", word: "Error" },
  discloses: { rank: 2, sign: "◆", word: "Discloses" },
  warning: { rank: 3, sign: "▲", word: "Warning" },
  infers: { rank: 4, sign: "◇", word: "Hints at" },
  note: { rank: 5, sign: "i", word: "Note" },
};

function sourceView(source) {
  return source.endsWith(".*") ? ["which rows ", h("code", {}, source.slice(0, -2)), " has"] : h("code", {}, source);
}

/** Sentences on the columns that a lesson is about. */
function lessonText({ values, conditions }, most) {
  const named = new Set([...values, ...conditions].filter((s) => !s.endsWith(".*")).map((s) => tableOfSource(s).name));
  const deciding = conditions.filter((source) => !source.endsWith(".*") || !named.has(source.slice(0, -2)));
  return [
    values.length > 0 && ["Its values come from ", listed(values.map(sourceView), most), ". "],
    deciding.length > 0 && ["What it contains depends on ", listed(deciding.map(sourceView), most), "."],
  ];
}

function lessonFinding(lesson, opening) {
  const about = listed(lesson.about.map((datum) => h("b", {}, datum.name)), 4);
  const onlyHints = lesson.values.length === 0 && lesson.conditions.length > 0;
  return {
    severity: onlyHints ? "infers" : "discloses", datum: lesson.datum, weight: lesson.values.length,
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
      severity: "discloses", datum, weight: Number.MAX_VALUE, elements: idsOfDatum(datum), run: [],
      title: () => [listed(others), others.length > 1 ? " see " : " sees ", h("b", {}, datum.name), " from ",
        listed(owners), " in full"],
      text: () => [],
    };
  });
}

function allFindings() {
  const findings = data.diagnostics.map((diagnostic) => ({
    ...diagnostic, weight: 0, title: () => capitalised(diagnostic.message),
    text: (most) => diagnostic.notes.slice(0, most).map((note) => h("span", { class: "line" }, capitalised(note))),
  }));
  findings.push(...handOvers());
  for (const { name } of process.participants)
    for (const lesson of lessonsOf(name))
      findings.push(lessonFinding(lesson, (about) =>
        [name, " learns about ", about, " by seeing ", h("b", {}, lesson.datum.name)]));
  // With one party or none, the question is what each result would tell whoever is given it.
  if (process.participants.length <= 1)
    for (const lesson of process.data.map((datum) => toldBy(datum, () => true)))
      if (lesson.about.length > 0)
        findings.push(lessonFinding(lesson, (about) =>
          ["Anyone given ", h("b", {}, lesson.datum.name), " learns about ", about]));
  return findings.sort((a, b) => SEVERITIES[a.severity].rank - SEVERITIES[b.severity].rank || b.weight - a.weight);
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
  ];
  return h("p", { class: `verdict ${violations + errors > 0 ? "bad" : ""}` }, sentences.filter(Boolean).join(" "));
}

function findingsView(onPick) {
  const view = (finding) => h("li", {}, h("button", { class: "finding", click: () => onPick(finding) },
    badge(finding.severity),
    h("span", {}, h("span", { class: "line headline" }, finding.title()), h("span", { class: "quiet" }, finding.text(6)))));
  return [verdict(), paged(h("ol", { class: "findings" }), allFindings(), view, 8, "more findings")];
}
