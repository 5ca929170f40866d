// Line charts. Series differ in their dashes as well as in colour.

const CHART = { width: 560, height: 300, left: 68, right: 16, top: 12, bottom: 46 };

function shortNumber(value, digits = 3) {
  const size = Math.abs(value);
  if (size !== 0 && (size >= 1e7 || size < 1e-4)) return Number(value.toPrecision(digits)).toExponential();
  return value.toLocaleString("en", { maximumSignificantDigits: digits });
}

/** About six round numbers from `low` to `high`, at least `leastStep` apart. */
function roundNumbers(low, high, leastStep = 0) {
  const rough = (high - low) / 6;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, [1, 2, 5, 10].map((factor) => factor * unit).find((size) => size >= rough));
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step + 0);
}

/** Maps values to pixels between `from` and `to`, and picks round ticks. */
function axisFor(values, isLog, from, to) {
  const scaled = (value) => (isLog ? Math.log10(value) : value);
  let low = values.reduce((a, b) => Math.min(a, scaled(b)), Infinity);
  let high = values.reduce((a, b) => Math.max(a, scaled(b)), -Infinity);
  if (high - low <= Math.abs(high) * 1e-9) [low, high] = [low - Math.abs(low) / 10 - 1, high + Math.abs(high) / 10 + 1];
  let ticks;
  if (!isLog) ticks = roundNumbers(low, high);
  else if (high - low < 1) ticks = roundNumbers(10 ** low, 10 ** high);
  else if (high - low > 3) ticks = roundNumbers(low, high, 1).map((power) => 10 ** power);
  else
    ticks = [0, 1, 2, 3].flatMap((i) => [1, 2, 5].map((factor) => factor * 10 ** (Math.floor(low) + i)))
      .filter((tick) => scaled(tick) >= low && scaled(tick) <= high);
  // Close ticks far from zero need more digits to differ.
  const digits = [4, 6, 8, 12].find((count) => new Set(ticks.map((tick) => shortNumber(tick, count))).size === ticks.length);
  return {
    ticks, label: (tick) => shortNumber(tick, digits),
    place: (value) => from + ((scaled(value) - low) / (high - low)) * (to - from),
  };
}

function sliderFor(chart, plot, x, y) {
  const stops = chart.series[0].points.map(([at]) => at);
  const cursor = svg("g", { class: "cursor" });
  const reading = h("output");
  const slider = h("input", {
    type: "range", min: 0, max: stops.length - 1, value: Math.floor(stops.length / 3),
    "aria-label": chart.xLabel, input: update,
  });
  function update() {
    const at = stops[slider.value];
    const nearest = chart.series.map(({ points }) =>
      points.reduce((a, b) => (Math.abs(b[0] - at) < Math.abs(a[0] - at) ? b : a)));
    cursor.replaceChildren(
      svg("line", { x1: x.place(at), x2: x.place(at), y1: CHART.top, y2: CHART.height - CHART.bottom }),
      ...nearest.map((point) => svg("circle", { cx: x.place(point[0]), cy: y.place(point[1]), r: 4 })));
    const values = nearest.map((point, i) =>
      shortNumber(point[1]) + (nearest.length > 1 ? ` (${chart.series[i].name})` : ""));
    reading.textContent = `${capitalised(chart.xLabel)}: ${shortNumber(at)} → ${chart.yLabel}: ${values.join(", ")}`;
    slider.setAttribute("aria-valuetext", reading.textContent);
  }
  plot.append(cursor);
  update();
  return h("div", { class: "slider" }, slider, reading);
}

function chartView(chart) {
  const points = chart.series.flatMap((series) => series.points);
  if (points.length === 0) return null;
  const { width, height, left, right, top, bottom } = CHART;
  const x = axisFor(points.map((point) => point[0]), chart.logX, left, width - right);
  const y = axisFor([...points.map((point) => point[1]), ...(chart.logY ? [] : [0])], chart.logY, height - bottom, top);
  const plot = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": chart.title },
    x.ticks.map((tick) => [
      svg("line", { class: "rule", x1: x.place(tick), x2: x.place(tick), y1: top, y2: height - bottom }),
      svg("text", { x: x.place(tick), y: height - bottom + 16 }, x.label(tick))]),
    y.ticks.map((tick) => [
      svg("line", { class: "rule", x1: left, x2: width - right, y1: y.place(tick), y2: y.place(tick) }),
      svg("text", { class: "y", x: left - 6, y: y.place(tick) + 4 }, y.label(tick))]),
    svg("path", { class: "axis", d: `M${left} ${top}V${height - bottom}H${width - right}` }),
    svg("text", { x: (left + width - right) / 2, y: height - 8 }, chart.xLabel),
    svg("text", { transform: `translate(13 ${(top + height - bottom) / 2}) rotate(-90)` }, chart.yLabel),
    chart.series.map((series, i) => svg("polyline", {
      class: `series s${i % 4}`, points: series.points.map(([a, b]) => `${x.place(a)},${y.place(b)}`).join(" "),
    })));
  return h("figure", { class: "chart" }, h("figcaption", {}, chart.title), plot,
    chart.series.length > 1 && h("p", { class: "legend" }, chart.series.map((series, i) => h("span", {},
      svg("svg", { width: 30, height: 8 }, svg("path", { class: `series s${i % 4}`, d: "M0 4H30" })), series.name))),
    chart.slider && sliderFor(chart, plot, x, y));
}
