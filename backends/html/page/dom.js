// Builds elements. Strings only ever become text nodes, so users' text stays text.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function plural(count, noun, nouns = noun + "s") {
  return `${count.toLocaleString("en")} ${count === 1 ? noun : nouns}`;
}

function capitalised(text) {
  return /^[a-z]+( |$)/.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
}

/** "a, b and c", or "a, b and 7 more". The items may be elements. */
function listed(items, most = Infinity) {
  const shown = items.length > most + 1 ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.flatMap((item, i) => [i === 0 ? "" : i === shown.length - 1 ? " and " : ", ", item]);
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** Functions that show all that is held back for speed. They run before printing. */
const beforePrinting = new Set();

/** Fills `container` with the first items, and offers the rest behind a button. */
function paged(container, items, render, step, noun = "more") {
  let shown = 0;
  const button = h("button", { class: "more", click: () => show(step * 4, true) });
  const showAll = () => container.isConnected && show(Infinity);
  function show(count, focus) {
    const added = items.slice(shown, shown + count).map(render);
    shown += added.length;
    fill(container, {}, [added]);
    button.textContent = `Show ${noun} (${(items.length - shown).toLocaleString("en")} left)`;
    if (shown < items.length) return;
    if (focus) fill(added[0], { tabindex: -1 }, []).focus();
    button.remove();
    beforePrinting.delete(showAll);
  }
  beforePrinting.add(showAll);
  show(step);
  return shown < items.length ? [container, button] : container;
}

/** A fold whose content is made when it is first opened. */
function fold(summary, makeContent, open = false) {
  const details = h("details", {}, h("summary", {}, summary));
  details.addEventListener("toggle", () => details.children.length === 1 && fill(details, {}, [makeContent()]));
  return open ? unfold(details) : details;
}

/** Opens a fold at once: the browser's own event would come too late for printing. */
function unfold(details) {
  details.open = true;
  details.dispatchEvent(new Event("toggle"));
  return details;
}

function searchField(label, onChange) {
  return h("input", {
    type: "search", placeholder: label, "aria-label": label,
    input: (event) => onChange(event.target.value.trim().toLowerCase()),
  });
}
