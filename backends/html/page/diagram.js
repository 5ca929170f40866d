// Draws the process in BPMN's notation, and marks elements and runs on it.

const LINE_HEIGHT = 14;
const LEAST_SCALE = 0.6;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px Helvetica, Arial, sans-serif";

/** Breaks text at blanks or underscores, and inside a word that is too long for a line. */
function wrap(text, width, mostLines) {
  const lines = [""];
  const fits = (line) => ruler.measureText(line.trimEnd()).width <= width;
  for (const word of text.slice(0, 600).match(/[^\s_]*[\s_]?/g))
    for (const piece of fits(word) ? [word] : word) {
      if (lines.at(-1) && (lines.at(-1).endsWith("\n") || !fits(lines.at(-1) + piece))) lines.push("");
      lines[lines.length - 1] += piece;
    }
  const shown = lines.map((line) => line.trim()).filter(Boolean);
  return shown.length > mostLines ? [...shown.slice(0, mostLines - 1), shown[mostLines - 1] + "…"] : shown;
}

function marksOf(item) {
  return (item.stereotypes ?? []).map((stereotype) => `«${stereotype.kind}»`);
}

/** Stereotype marks over a name. `y` is the block's middle, or with `hang` its top. */
function caption(marks, name, x, y, width, { hang = false, mostLines = 6, anchor = "middle" } = {}) {
  const lines = [...marks, ...wrap(name, width, Math.max(1, mostLines - marks.length))];
  const top = hang ? y : y - (lines.length * LINE_HEIGHT) / 2;
  return svg("text", { "text-anchor": anchor }, lines.map((line, i) =>
    svg("tspan", {
      x, y: top + i * LINE_HEIGHT + 11, class: i < marks.length && "mark", lengthAdjust: "spacingAndGlyphs",
      textLength: i < marks.length && ruler.measureText(line).width > width && width,
    }, line)));
}

function captionOutside(shape, marks, name) {
  const { bounds, label } = shape;
  if (label.width <= 0)
    return caption(marks, name, bounds.x + bounds.width / 2, bounds.y + bounds.height + 3, 100, { hang: true });
  const isAbove = label.y < bounds.y - 5;
  return caption(marks, name, label.x + label.width / 2, label.y - (isAbove ? marks.length * LINE_HEIGHT : 0),
    Math.max(label.width + 8, 90), { hang: true });
}

// Symbols are drawn around (0, 0), in a box about 20 wide.
const SYMBOLS = {
  exclusive: "M-7-7 7 7M7-7-7 7",
  parallel: "M0-10V10M-10 0H10",
  inclusive: "M-10 0a10 10 0 1 0 20 0a10 10 0 1 0-20 0",
  complex: "M0-10V10M-10 0H10M-7-7 7 7M7-7-7 7",
  eventBased: "M-12 0a12 12 0 1 0 24 0a12 12 0 1 0-24 0M0-7 7-2 4 6H-4L-7-2Z",
  message: "M-9-6H9V6H-9ZM-9-6 0 1 9-6",
  timer: "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0M2-6 0 0H5",
  signal: "M0-9 8 6H-8Z",
  conditional: "M-7-8H7V8H-7ZM-4-4H4M-4 0H4M-4 4H4",
  error: "M-8 8-3-7 3 2 8-8 3 7-3-1Z",
  escalation: "M0-9 7 8 0 2-7 8Z",
  cancel: "M-7-7 7 7M7-7-7 7",
  compensate: "M-1-6V6L-9 0ZM7-6V6L-1 0Z",
  link: "M-8-3H2V-7L9 0 2 7V3H-8Z",
  terminate: "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0",
  multiple: "M0-9 9-2 5 8H-5L-9-2Z",
};
const REPETITION_SIGNS = { loop: "↻", parallel: "|||", sequential: "≡" };

function symbol(name, x, y, kind = "", scale = 1) {
  return SYMBOLS[name] &&
    svg("path", { class: `symbol ${kind}`, d: SYMBOLS[name], transform: `translate(${x} ${y}) scale(${scale})` });
}

function drawActivity(shape, node, holdsOthers) {
  const { x, y, width, height } = shape.bounds;
  const sign = [REPETITION_SIGNS[node.repetition], node.kind !== "task" && !holdsOthers && "⊞"].filter(Boolean);
  return [
    svg("rect", { class: `body ${holdsOthers ? "open" : ""} ${node.kind}`, x, y, width, height, rx: 9 }),
    holdsOthers
      ? caption([], node.name, x + 10, y + 5, width - 20, { hang: true, anchor: "start", mostLines: 1 })
      : caption(marksOf(node), node.name, x + width / 2, y + height / 2, width - 10,
        { mostLines: Math.floor(height / LINE_HEIGHT) }),
    /^(send|receive)Task$/.test(node.type) &&
      symbol("message", x + 14, y + 11, node.type === "sendTask" ? "thrown" : "", 0.75),
    node.script && !holdsOthers && svg("text", { class: "tag", x: x + width - 6, y: y + 11 }, "{ }"),
    sign.length > 0 && caption([], sign.join(" "), x + width / 2, y + height - 10, width),
  ];
}

function drawNode(shape, node, holdsOthers) {
  if (isActivity(node)) return drawActivity(shape, node, holdsOthers);
  const { x, y, width, height } = shape.bounds;
  const [cx, cy, r] = [x + width / 2, y + height / 2, Math.min(width, height) / 2];
  const name = captionOutside(shape, [], node.name);
  if (isGateway(node))
    return [
      svg("path", { class: "body", d: `M${cx} ${y}L${x + width} ${cy} ${cx} ${y + height} ${x} ${cy}Z` }),
      symbol(node.kind, cx, cy, node.kind === "eventBased" ? "" : "bold", r / 25), name,
    ];
  return [
    svg("circle", { class: `body ${node.kind} ${node.interrupting ? "" : "aside"}`, cx, cy, r }),
    !["start", "end"].includes(node.kind) && svg("circle", { class: "symbol", cx, cy, r: Math.max(r - 3, 0) }),
    symbol(node.event, cx, cy, ["throw", "end"].includes(node.kind) ? "thrown" : "", r / 18), name,
  ];
}

function drawData(shape, ref) {
  const { x, y, width, height } = shape.bounds;
  const rim = `a${width / 2} 7 0 0 0 ${width} 0`;
  const d = ref.isStore
    ? `M${x} ${y + 7}v${height - 14}${rim}v${14 - height}a${width / 2} 7 0 0 0 ${-width} 0${rim}`
    : `M${x} ${y}h${width - 11}l11 11v${height - 11}h${-width}ZM${x + width - 11} ${y}v11h11`;
  return [svg("path", { class: "body data", d }), captionOutside(shape, marksOf(ref), nameOfElement(ref.id))];
}

function drawBand(shape, item) {
  const { x, y, width, height } = shape.bounds;
  const name = process.participants[item.participant]?.name ?? item.name;
  // A pool that is taller than wide has its name along the top.
  const upright = height > 1.5 * width;
  const text = caption([], name, 0, 0, (upright ? width : height) - 8, { mostLines: 2 });
  text.setAttribute("transform",
    upright ? `translate(${x + width / 2} ${y + 15})` : `translate(${x + 15} ${y + height / 2}) rotate(-90)`);
  return [
    svg("rect", { class: "frame", x, y, width, height }),
    svg("rect", { class: "body band", x, y, width: upright ? width : 30, height: upright ? 30 : height }), text,
  ];
}

function drawAnnotation(shape, annotation) {
  const { x, y, width, height } = shape.bounds;
  return [
    svg("path", { class: "symbol", d: `M${x + 10} ${y}h-10v${height}h10` }),
    caption([], annotation.text, x + 5, y + height / 2, Math.max(width - 5, 60), { anchor: "start" }),
  ];
}

function drawEdge(edge) {
  const item = elements.get(edge.element)?.item ?? {};
  const [a, b] = edge.points.slice(Math.floor((edge.points.length - 1) / 2));
  const { label } = edge;
  const [x, y] = label.width > 0
    ? [label.x + label.width / 2, label.y + label.height / 2] : [(a.x + b.x) / 2, (a.y + b.y) / 2 - 9];
  const points = edge.points.map((point) => `${point.x},${point.y}`).join(" ");
  return [
    edge.kind === "message" && svg("polyline", { class: "reach", points }),
    svg("polyline", { class: "body", points }),
    caption(marksOf(item), item.name ?? "", x, y, Math.max(label.width + 8, 90)),
  ];
}

class Diagram {
  /** `onPick` is called with the id of an element that is clicked, or chosen by keyboard. */
  constructor(onPick) {
    this.onPick = onPick;
    this.drawn = new Map();
    this.zoom = 1;
    const edges = groupBy(process.edges, (edge) => edge.diagram);
    this.sheets = [...groupBy(process.shapes, (shape) => shape.diagram)]
      .map(([number, shapes]) => this.drawSheet(shapes, edges.get(number) ?? []));
    this.element = h("div", { class: "diagram", keydown: (event) => this.onKey(event) }, this.sheets);
    this.stops = [...this.element.querySelectorAll("[role=button]")];
    this.stops[0]?.setAttribute("tabindex", 0);
  }

  group(id, kind, parts, canPick) {
    const group = svg("g", { class: kind, "data-id": id }, parts);
    if (canPick)
      fill(group, { role: "button", tabindex: -1, "aria-label": nameOfElement(id), click: () => this.onPick(id) }, []);
    this.drawn.set(id, [...(this.drawn.get(id) ?? []), group]);
    return group;
  }

  drawSheet(allShapes, edges) {
    const shapes = allShapes.filter((shape) => elements.has(shape.element));
    const itemOf = (shape) => elements.get(shape.element).item;
    const parents = new Set(shapes.filter((shape) => shape.bounds.width > 150 && shape.expanded).map(itemOf));
    const isBackdrop = (shape) => parents.has(itemOf(shape)) || /pool|lane/.test(elements.get(shape.element).type);
    const area = ({ bounds }) => bounds.width * bounds.height;
    const draw = (shape) => {
      const { type, item } = elements.get(shape.element);
      const painter = { node: drawNode, ref: drawData, annotation: drawAnnotation, pool: drawBand, lane: drawBand }[type];
      const canPick = type === "node" || type === "ref" || item.participant >= 0;
      return painter && this.group(item.id, type, painter(shape, item, parents.has(item)), canPick);
    };
    // Left to right is the order for the keyboard. Boundary events lie on top of their activities.
    const position = (shape) => shape.bounds.x + (itemOf(shape).kind === "boundary" ? 1 : 0) * 200;
    return svg("svg", { role: "group", "aria-label": "Process diagram" },
      svg("defs", {}, [["solid", "M0 0 10 4 0 8Z"], ["hollow", "M0 0 10 4 0 8Z"], ["thin", "M1 0 10 4 1 8"]].map(([id, d]) =>
        svg("marker", {
          id, viewBox: "-1 -1 12 10", refX: 10, refY: 4, markerWidth: 12, markerHeight: 10,
          markerUnits: "userSpaceOnUse", orient: "auto",
        }, svg("path", { d })))),
      shapes.filter(isBackdrop).sort((a, b) => area(b) - area(a)).map(draw),
      edges.map((edge) => this.group(edge.element, `edge ${edge.kind}`, drawEdge(edge),
        elements.get(edge.element)?.type === "message")),
      shapes.filter((shape) => !isBackdrop(shape)).sort((a, b) => position(a) - position(b)).map(draw));
  }

  /** Fits each sheet to the page, though never so small that it cannot be read. */
  resize(zoom = this.zoom) {
    this.zoom = Math.min(Math.max(zoom, 0.05), 4);
    for (const sheet of this.sheets) {
      const box = (sheet.box ??= sheet.getBBox());
      const [width, height] = [box.width + 24, box.height + 24];
      const scale = this.zoom * Math.min(Math.max((this.element.clientWidth - 2) / width, LEAST_SCALE), 1.15);
      fill(sheet, {
        viewBox: `${box.x - 12} ${box.y - 12} ${width} ${height}`, width: width * scale, height: height * scale,
      }, []);
    }
  }

  /** Shows the whole width, however small that makes it. */
  fit() {
    const widest = Math.max(...this.sheets.map((sheet) => sheet.box.width + 24));
    this.resize(Math.min(1, (this.element.clientWidth - 2) / widest / LEAST_SCALE));
  }

  onKey(event) {
    const at = this.stops.indexOf(event.target);
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (at < 0 || !(step || event.key === "Enter" || event.key === " ")) return;
    event.preventDefault();
    if (!step) return this.onPick(event.target.dataset.id);
    const next = this.stops.at((at + step) % this.stops.length);
    for (const stop of this.element.querySelectorAll("[tabindex='0']")) stop.setAttribute("tabindex", -1);
    fill(next, { tabindex: 0 }, []).focus();
  }

  /** Outlines the elements `chosen`, and numbers the steps of `run`. */
  mark(chosen, run = []) {
    for (const old of this.element.querySelectorAll(".step")) old.remove();
    for (const old of this.element.querySelectorAll(".chosen, .in-run")) old.classList.remove("chosen", "in-run");
    for (const id of chosen) for (const group of this.drawn.get(id) ?? []) group.classList.add("chosen");
    for (const [id, steps] of groupBy([...run.keys()], (step) => run[step]))
      for (const group of this.drawn.get(id) ?? []) {
        const { x, y } = group.querySelector(".body").getBBox();
        const text = steps.slice(0, 3).map((step) => step + 1).join(",");
        const width = 11 + 7 * text.length;
        group.classList.add("in-run");
        group.append(svg("g", { class: "step" },
          svg("rect", { x: x - width / 2, y: y - 9, width, height: 18, rx: 9 }), svg("text", { x, y: y + 4 }, text)));
      }
    this.reveal(this.element.querySelector(".chosen:not(.pool, .lane), .in-run"));
  }

  reveal(group) {
    if (!group) return;
    const [inner, outer] = [group.getBoundingClientRect(), this.element.getBoundingClientRect()];
    if (inner.left < outer.left || inner.right > outer.right)
      this.element.scrollLeft += inner.left - outer.left - outer.width / 2;
    if (inner.top < outer.top || inner.bottom > outer.bottom)
      this.element.scrollTop += inner.top - outer.top - outer.height / 2;
  }
}
