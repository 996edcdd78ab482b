// Who calls whom. A routine stands to the right of all its callers, but for those that it calls in turn.

/** With more of them, the run-time library's routines are left out until they are asked for. */
const FEW_LIBRARY_ROUTINES = 6;

/** @typedef {{from: number, to: number, calls: Call[], count: number}} Edge */

class GraphView {
  #edges = gatherEdges();
  /** @type {Map<number, HTMLElement>} */
  #nodes = new Map();
  /** @type {{edge: Edge, shape: Element}[]} */
  #drawn = [];
  #chosen = Math.max(program.routines.findIndex((routine) => routine.isMain), 0);

  constructor() {
    const withLibrary = /** @type {HTMLInputElement} */ (byId("with-library"));
    const called = new Set(this.#edges.map((edge) => edge.to).filter((to) => program.routines[to].language === "library"));
    withLibrary.checked = called.size <= FEW_LIBRARY_ROUTINES;
    withLibrary.addEventListener("change", () => this.#draw(withLibrary.checked ? called : new Set()));
    this.#draw(withLibrary.checked ? called : new Set());
  }

  focus() {
    this.#nodes.get(this.#chosen)?.focus({ preventScroll: true });
  }

  /** @param {Set<number>} library Those of its routines that are to be shown. */
  #draw(library) {
    const shown = [...program.routines.keys()].filter((index) => program.routines[index].language !== "library" || library.has(index));
    const isShown = new Set(shown);
    const edges = this.#edges.filter(({ from, to }) => isShown.has(from) && isShown.has(to));
    const { places, ways, width, height } = arrange(shown, edges);
    const order = [...places].sort(([, one], [, other]) => one.x - other.x || one.y - other.y).map(([index]) => index);
    this.#nodes = new Map(order.map((index) => [index, this.#node(index, /** @type {Place} */ (places.get(index)))]));
    Object.assign(byId("graph").style, { width: `${width}px`, height: `${height}px` });
    byId("edges").replaceChildren();
    const busiest = edges.reduce((most, { count }) => Math.max(most, count), 1);
    this.#drawn = edges.map((edge, index) => ({ edge, shape: drawEdge(edge, places, ways[index], edge.count / busiest) }));
    fill(byId("graph"), [byId("edges"), ...this.#nodes.values()]);
    const languages = new Set(order.map((index) => program.routines[index].language));
    fill(byId("legend"), [...languages].map((language) => make("span", dot(language), showLanguage(language))));
    /** @type {(own: "from" | "to", other: "from" | "to") => (position: number) => number} */
    const along = (own, other) => (position) => order.indexOf(edges.find((edge) => edge[own] === order[position] && edge.from !== edge.to)?.[other] ?? order[position]);
    roving([...this.#nodes.values()], { ArrowRight: along("from", "to"), ArrowLeft: along("to", "from") });
    this.#choose(isShown.has(this.#chosen) ? this.#chosen : order[0]);
  }

  /**
   * @param {number} index
   * @param {Place} place
   */
  #node(index, { x, y }) {
    const { name, language, count, row } = program.routines[index];
    const about = [language === "library" ? language : showLanguage(language), count > 0 && showShare(count)].filter(Boolean).join(" · ");
    const element = coloured(button("button.node", () => this.#choose(index), make("b", name), make("span.faint", about)), language);
    Object.assign(element.style, { left: `${x}px`, top: `${y - NODE.height / 2}px`, width: `${NODE.width}px`, height: `${NODE.height}px` });
    element.addEventListener("focus", () => this.#choose(index));
    if (row === null) return element;
    element.addEventListener("dblclick", () => showCode(row));
    element.addEventListener("keydown", (event) => event.key === "Enter" && showCode(row));
    return element;
  }

  /** @param {number} index */
  #choose(index) {
    if (!program.routines[index]) return;
    this.#chosen = index;
    this.#nodes.forEach((element, other) => (element.ariaPressed = String(other === index)));
    this.#drawn.forEach(({ edge, shape }) => shape.setAttribute("class", edge.from === index || edge.to === index ? "lit" : "apart"));
    const { name, language, address, overlay, row, count } = program.routines[index];
    fill(byId("routine"), [
      make("h3", name),
      make("p", dot(language), showLanguage(language), overlay >= 0 && `, in link ${program.overlays[overlay]}`),
      make("p.faint", `entered at ${showAddress(address)}`, row !== null && ", ", row !== null && linkTo(row, showPosition(rows[row]) || "its code")),
      program.run && make("p.faint", `${showCount(count)} of its instructions executed, ${showShare(count)} of the run`),
      ...listCalls("Called by", this.#edges.filter((edge) => edge.to === index), "from"),
      ...listCalls("Calls", this.#edges.filter((edge) => edge.from === index), "to"),
    ]);
  }
}

/** @type {() => Edge[]} */
function gatherEdges() {
  /** @type {Map<string, Edge>} */
  const edges = new Map();
  for (const call of program.calls) {
    const edge = edges.get(`${call.from} ${call.to}`) ?? { from: call.from, to: call.to, calls: [], count: 0 };
    edges.set(`${call.from} ${call.to}`, edge);
    edge.calls.push(call);
    edge.count += call.count;
  }
  return [...edges.values()];
}

/** @type {(heading: string, edges: Edge[], side: "from" | "to") => Child[]} */
function listCalls(heading, edges, side) {
  const body = edges.map(({ calls, count, [side]: other }) => {
    const { name, language, row } = program.routines[other];
    const lines = [...new Map(calls.map((call) => [rows[call.row].line, call.row]))].slice(0, 12);
    const places = lines.flatMap(([line, at], position) => [position > 0 && ", ", linkTo(at, String(line))]);
    return [make("td.mono", dot(language), linkTo(row, name)), make("td", ...places), ...(program.run ? [make("td.figure", showCount(count))] : [])];
  });
  return body.length === 0 ? [] : [make("h2", heading), table(["Routine", "At line", ...(program.run ? ["Calls"] : [])], body)];
}

/** @type {(edge: Edge, places: Map<number, Place>, way: Place[], share: number) => Element} */
function drawEdge({ from, to }, places, way, share) {
  const [start, end] = [from, to].map((node) => /** @type {Place} */ (places.get(node)));
  // A call that goes back, or to the routine itself, comes in from the right.
  const isBack = end.x <= start.x;
  const [tip, tipY, side] = isBack ? [end.x + NODE.width, end.y - 11, 1] : [end.x, end.y, -1];
  let [x, y] = [start.x + NODE.width, start.y + (isBack ? 11 : 0)];
  let path = `M${x} ${y}`;
  const bend = (NODE.across - NODE.width) / 2 + (isBack ? 10 : 0);
  for (const gap of way) {
    path += `C${x + bend} ${y} ${gap.x - bend} ${gap.y} ${gap.x} ${gap.y}h${NODE.width}`;
    [x, y] = [gap.x + NODE.width, gap.y];
  }
  const group = draw(byId("edges"), "g", { "data-language": program.routines[to].language });
  draw(group, "path", { d: `${path}C${x + bend} ${y} ${tip + side * bend} ${tipY} ${tip + side * 7} ${tipY}`, "stroke-width": (1.4 + 1.6 * Math.sqrt(share)).toFixed(1) });
  draw(group, "path", { class: "arrow", d: `M${tip} ${tipY}l${side * 9} -4.5v9z` });
  return group;
}
