// The program, and what all views make their elements with. Text only ever enters the page as text nodes.

/** @typedef {Node | string | false | null | undefined} Child */

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Program} */
const program = JSON.parse(byId("data").textContent ?? "");

/** @type {Row["kind"][]} */
const KINDS = ["heading", "text", "generated", "copy", "mark"];

/** @type {Row[]} */
const rows = program.rows.map(([kind, text, unit, source, line, address, digits, disassembly, meaning, routine, callee, count]) => ({
  kind: KINDS[kind], text, unit, source, line, address,
  digits: digits ?? "",
  disassembly: disassembly ?? "",
  meaning: program.meanings[meaning ?? -1] ?? "",
  routine: routine ?? -1,
  callee: callee ?? -1,
  count: count ?? 0,
}));

/**
 * @param {string} tag With its classes, as in `td.figure`.
 * @param {...Child} children
 * @returns {HTMLElement}
 */
function make(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  fill(element, children);
  return element;
}

/** @type {(element: Element, children: Child[]) => void} */
function fill(element, children) {
  element.replaceChildren();
  children.forEach((child) => child && element.append(child));
}

/** @type {(within: Element, tag: string, attributes: Record<string, string | number>) => Element} */
function draw(within, tag, attributes) {
  const shape = document.createElementNS(within.namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => shape.setAttribute(name, String(value)));
  return within.appendChild(shape);
}

/** @type {(element: HTMLElement, language: string) => HTMLElement} */
function coloured(element, language) {
  element.dataset.language = language;
  return element;
}

/** @type {(language: string) => HTMLElement} */
const dot = (language) => coloured(make("span.dot"), language);

/** @type {(tag: string, action: () => void, ...children: Child[]) => HTMLElement} */
function button(tag, action, ...children) {
  const element = make(tag, ...children);
  element.addEventListener("click", action);
  return element;
}

/** @type {(headings: string[], body: HTMLElement[][]) => HTMLElement} */
function table(headings, body) {
  const head = headings.map((text, column) => make(body[0]?.[column].classList.contains("figure") ? "th.figure" : "th", text));
  const element = make("tbody");
  fill(element, body.map((cells) => make("tr", ...cells)));
  return make("table", make("thead", make("tr", ...head)), element);
}

/**
 * Makes some buttons one stop for the Tab key, with the arrows to go among them.
 * @param {HTMLElement[]} buttons
 * @param {Record<string, (index: number) => number | undefined>} [moves] Where further keys lead.
 */
function roving(buttons, moves = {}) {
  /** @type {(index: number) => number} */
  const next = (index) => index + 1;
  /** @type {(index: number) => number} */
  const previous = (index) => index - 1;
  /** @type {typeof moves} */
  const keys = { ArrowDown: next, j: next, ArrowUp: previous, k: previous, Home: () => 0, End: () => buttons.length - 1, ...moves };
  let stop = buttons[0];
  buttons.forEach((element, index) => {
    element.tabIndex = element === stop ? 0 : -1;
    element.addEventListener("focus", () => {
      stop.tabIndex = -1;
      (stop = element).tabIndex = 0;
    });
    element.addEventListener("keydown", (event) => {
      if (!Object.hasOwn(keys, event.key) || hasModifier(event)) return;
      event.preventDefault();
      buttons[keys[event.key](index) ?? index]?.focus();
    });
  });
}

/** @type {(event: KeyboardEvent) => boolean} */
const hasModifier = (event) => event.ctrlKey || event.metaKey || event.altKey;

/** @type {(address: number) => string} */
const showAddress = (address) => address.toString(program.radix).toUpperCase().padStart(6, "0");

/** @type {(count: number) => string} */
const showCount = (count) => count.toLocaleString("en");

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${showCount(count)} ${noun}${count === 1 ? "" : "s"}`;

const BRIEF = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @type {(count: number) => string} */
const showBriefly = (count) => (count === 0 ? "" : BRIEF.format(count));

/** @type {(count: number) => string} */
const showShare = (count) => `${((100 * count) / Math.max(program.run?.total ?? 0, 1)).toFixed(1)}%`;

/** @type {(language: string) => string} */
const showLanguage = (language) => ({ library: "run-time library", deck: "no debug information", common: "common area" })[language] ?? language;

/** @type {(row: Row) => string} */
const showPosition = ({ source, line }) => (source < 0 ? "" : `${program.sources[source]?.name}:${line}`);

/** @type {(row: Row) => string} */
const lineKey = ({ source, line }) => `${source}:${line}`;

/**
 * The rows that came from each source line, and how many instructions they ran.
 * @type {Map<string, {rows: number[], count: number}>}
 */
const sourceLines = new Map();
rows.forEach((row, index) => {
  if (row.source < 0) return;
  const known = sourceLines.get(lineKey(row)) ?? { rows: [], count: 0 };
  sourceLines.set(lineKey(row), known);
  known.rows.push(index);
  known.count += row.count;
});

/**
 * Shows a row in the code view, from any other.
 * @type {(row: number | null | undefined, ...children: Child[]) => HTMLElement}
 */
const linkTo = (row, ...children) => (typeof row === "number" ? button("button.link", () => showCode(row), ...children) : make("span", ...children));
