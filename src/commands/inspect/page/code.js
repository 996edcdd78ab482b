// Source, assembly and object code side by side. What is chosen or pointed at in one lights its counterparts.

/**
 * A source line, a row, or both. Either is -1 if there is none.
 * @typedef {{source: number, line: number, row: number}} Spot
 */

/** The pointer must rest so long, in milliseconds, before counterparts that are out of sight are brought in. */
const REST = 250;

class CodeView {
  /** The source that its pane shows. */
  #source = -1;
  /** @type {Map<number, number>} */
  #continued = new Map();
  /** @type {number[]} */
  #listed = [];
  /** Where each row is among those that are listed, or else the next that is. */
  #places = new Int32Array(rows.length);
  /** @type {Spot} */
  #chosen = { source: -1, line: 0, row: -1 };
  /** @type {Spot | null} */
  #pointed = null;
  #resting = 0;
  /** @type {Spot[]} */
  #history = [];
  /** @type {{element: HTMLElement, isCurrent: (routine: number) => boolean}[]} */
  #outline = [];
  #hottestLine = [...sourceLines.values()].reduce((most, { count }) => Math.max(most, count), 1);
  #hottestRow = rows.reduce((most, { count }) => Math.max(most, count), 1);
  #search = /** @type {HTMLInputElement} */ (byId("search"));
  #sourcePane = this.#pane("source", (index) => this.#sourceRow(index), (index) => this.#spotOfLine(index));
  #assemblyPane = this.#pane("assembly", (index) => assemblyRow(rows[this.#listed[index]]), (index) => spotOfRow(this.#listed[index]));
  #objectPane = this.#pane("object", (index) => this.#objectRow(rows[this.#listed[index]]), (index) => spotOfRow(this.#listed[index]));
  #panes = [this.#sourcePane, this.#assemblyPane, this.#objectPane];

  constructor() {
    const marks = /** @type {HTMLInputElement} */ (byId("marks"));
    marks.addEventListener("change", () => {
      this.#list(marks.checked);
      this.#choose(this.#chosen);
    });
    this.#search.addEventListener("input", () => this.find(0));
    this.#search.addEventListener("keydown", (event) => ["Enter", "Escape"].includes(event.key) && this.#leaveSearch(event));
    this.#list(marks.checked);
    this.#makeOutline();
    const main = program.routines.find((routine) => routine.isMain)?.row ?? rows.findIndex((row) => row.source >= 0);
    if (rows.length === 0) fill(byId("source"), [make("p.empty", "These decks have no debug information; `fe-asm -g` adds it.")]);
    else if (!this.goTo(decodeLocation())) this.show(Math.max(main, 0));
  }

  focus() {
    (this.#chosen.source < 0 ? this.#assemblyPane : this.#sourcePane).element.focus();
  }

  /** @param {number} row */
  show(row) {
    this.#choose(spotOfRow(row));
  }

  /**
   * Tells whether there is such a place.
   * @param {string} place As `FILE:LINE`, or `:LINE` in the file at hand.
   */
  goTo(place) {
    const [, name, line] = place.match(/^(.*):(\d+)$/) ?? [];
    const source = name === "" ? this.#source : program.sources.findIndex((it) => it && (it.name === name || it.name.endsWith(`/${name}`)));
    if (!program.sources[source]?.numbers.includes(Number(line))) return false;
    this.#choose({ source, line: Number(line), row: -1 });
    return true;
  }

  /**
   * Goes through the sources, and only then through the assembly.
   * @param {-1 | 0 | 1} step With 0, the line at hand may match.
   */
  find(step) {
    const wanted = this.#search.value.toLowerCase();
    /** @type {(text: string | null) => boolean} */
    const matches = (text) => text?.toLowerCase().includes(wanted) ?? false;
    const lines = program.sources.flatMap((it, source) => it?.lines.flatMap((text, at) => (matches(text) ? [{ source, line: it.numbers[at], row: -1 }] : [])) ?? []);
    const found = lines.length > 0 ? lines : this.#listed.filter((row) => matches(rows[row].text)).map(spotOfRow);
    const here = this.#chosen;
    /** @type {(spot: Spot) => number} */
    const order = (spot) => (lines.length > 0 ? spot.source - here.source || spot.line - here.line : spot.row - here.row);
    const next = step < 0 ? found.findLast((spot) => order(spot) < 0) ?? found.at(-1) : found.find((spot) => order(spot) >= step) ?? found[0];
    const isPlace = this.goTo(this.#search.value);
    this.#search.ariaInvalid = String(!next && !isPlace);
    if (next && wanted && !isPlace) this.#choose(next);
  }

  /** @param {KeyboardEvent} event */
  #leaveSearch(event) {
    event.preventDefault();
    this.focus();
  }

  /**
   * @param {string} id
   * @param {(index: number) => HTMLElement} makeRow
   * @param {(index: number) => Spot} spotOf
   * @returns {List}
   */
  #pane(id, makeRow, spotOf) {
    /** @type {List} */
    const list = new List(byId(id), {
      make: makeRow,
      state: (index) => {
        const spot = spotOf(index);
        return { lit: this.#isAlike(spot, this.#chosen), pointed: this.#isAlike(spot, this.#pointed), current: index === list.current && this.#isAlike(spot, this.#chosen) };
      },
      choose: (index) => this.#choose(spotOf(index), list),
      point: (index) => this.#point(index < 0 ? null : spotOf(index), list),
      scrolled: () => this.#scrolled(list),
    });
    list.element.addEventListener("keydown", (event) => this.#press(event, list));
    list.element.addEventListener("dblclick", () => this.#follow());
    return list;
  }

  /** @param {boolean} withMarks */
  #list(withMarks) {
    this.#listed = [];
    rows.forEach((row, index) => {
      this.#places[index] = this.#listed.length;
      if (withMarks || row.kind !== "mark") this.#listed.push(index);
    });
    this.#assemblyPane.reset(this.#listed.length, longest(rows.map((row) => row.text ?? "")) + 3);
    this.#objectPane.reset(this.#listed.length, longest(rows.map((row) => row.disassembly)) + (program.run ? 30 : 24));
  }

  /** @param {number} index */
  #open(index) {
    const source = program.sources[index];
    if (!source || index === this.#source) return;
    [this.#source, this.#continued] = [index, new Map(source.continued)];
    byId("file-name").textContent = source.name;
    byId("source").style.setProperty("--digits", String(String(source.numbers.at(-1)).length));
    this.#sourcePane.reset(source.lines.length, longest(source.lines) + (program.run ? 14 : 8));
  }

  /**
   * @param {number} index
   * @returns {Spot}
   */
  #spotOfLine(index) {
    return { source: this.#source, line: program.sources[this.#source]?.numbers[index] ?? 0, row: -1 };
  }

  /**
   * The same for all lines of one statement.
   * @param {Spot} spot
   */
  #key({ source, line }) {
    return `${source}:${(source === this.#source && this.#continued.get(line)) || line}`;
  }

  /**
   * @param {Spot} spot
   * @param {Spot | null} other
   */
  #isAlike(spot, other) {
    return other !== null && (spot.source < 0 ? spot.row === other.row : this.#key(spot) === this.#key(other));
  }

  /**
   * @param {Spot} spot
   * @returns {number[]}
   */
  #rowsOf(spot) {
    return sourceLines.get(this.#key(spot))?.rows ?? (spot.row < 0 ? [] : [spot.row]);
  }

  /**
   * The row that stands for a spot: its own, or the first instruction of its line.
   * @param {Spot} spot
   * @returns {Row | undefined}
   */
  #rowOf(spot) {
    const own = this.#rowsOf(spot).map((row) => rows[row]);
    return rows[spot.row] ?? own.find((row) => row.disassembly) ?? own[0];
  }

  /**
   * @param {Spot} spot
   * @param {List} [from] The pane that is not to be scrolled.
   */
  #choose(spot, from) {
    this.#open(spot.source);
    [this.#chosen, this.#pointed] = [spot, null];
    clearTimeout(this.#resting);
    const own = this.#rowsOf(spot);
    const row = spot.row >= 0 ? spot.row : own.find((it) => rows[it].disassembly) ?? own[0];
    if (spot.source >= 0) this.#sourcePane.current = program.sources[spot.source]?.numbers.indexOf(spot.line) ?? 0;
    if (row !== undefined) this.#assemblyPane.current = this.#objectPane.current = this.#places[row];
    this.#reveal(spot, from);
    this.#outline.forEach(({ element, isCurrent }) => (element.ariaCurrent = String(isCurrent(rows[row]?.routine ?? -1))));
    if (from && spot.source >= 0) history.replaceState(null, "", `#${encodeURI(`${program.sources[spot.source]?.name}:${spot.line}`)}`);
    this.#paint();
  }

  /**
   * @param {Spot | null} spot
   * @param {List} from
   */
  #point(spot, from) {
    if (JSON.stringify(spot) === JSON.stringify(this.#pointed)) return;
    this.#pointed = spot;
    clearTimeout(this.#resting);
    if (spot) this.#resting = setTimeout(() => this.#bringIntoSight(spot, from), REST);
    this.#paint();
  }

  /**
   * @param {Spot} spot
   * @param {List} from
   */
  #bringIntoSight(spot, from) {
    this.#open(spot.source);
    const line = program.sources[spot.source]?.numbers.indexOf(spot.line) ?? -1;
    const isInSight = from === this.#sourcePane ? this.#rowsOf(spot).some((row) => this.#assemblyPane.isInSight(this.#places[row])) : this.#sourcePane.isInSight(line);
    if (!isInSight) this.#reveal(spot, from);
    this.#paint();
  }

  /**
   * @param {Spot} spot
   * @param {List} [from]
   */
  #reveal(spot, from) {
    const line = program.sources[spot.source]?.numbers.indexOf(spot.line) ?? -1;
    if (from !== this.#sourcePane && line >= 0) this.#sourcePane.reveal(line);
    const runs = this.#runsOf(spot);
    const run = runs.find(([, last]) => last >= this.#places[spot.row]) ?? runs[0];
    if (run && (!from || from === this.#sourcePane)) {
      if (spot.row < 0) this.#assemblyPane.reveal(run[0], run[1]);
      else this.#assemblyPane.reveal(this.#places[spot.row]);
    }
    this.#scrolled(from === this.#objectPane ? from : this.#assemblyPane);
  }

  /**
   * The first and last place of each stretch of a spot's rows.
   * @param {Spot} spot
   */
  #runsOf(spot) {
    /** @type {[number, number][]} */
    const runs = [];
    for (const place of this.#rowsOf(spot).map((row) => this.#places[row])) {
      const last = runs.at(-1);
      if (last && place <= last[1] + 1) last[1] = place;
      else runs.push([place, place]);
    }
    return runs;
  }

  /** @param {List} list */
  #scrolled(list) {
    const twin = list === this.#assemblyPane ? this.#objectPane : list === this.#objectPane ? this.#assemblyPane : list;
    if (Math.abs(twin.element.scrollTop - list.element.scrollTop) >= 1) twin.element.scrollTop = list.element.scrollTop;
    this.#paint();
  }

  /**
   * @param {KeyboardEvent} event
   * @param {List} list
   */
  #press(event, list) {
    /** @type {(step: number) => () => void} */
    const beside = (step) => () => this.#enter(this.#panes[this.#panes.indexOf(list) + step]);
    const back = () => this.#history.splice(-1).forEach((spot) => this.#choose(spot));
    const action = { ArrowLeft: beside(-1), ArrowRight: beside(1), Enter: () => this.#follow(), Backspace: back }[event.key];
    // With Shift, the arrows still scroll sideways.
    if (!action || hasModifier(event) || event.shiftKey) return;
    event.preventDefault();
    action();
  }

  /** @param {List | undefined} pane */
  #enter(pane) {
    if (!pane || pane.length === 0) return;
    pane.element.focus();
    pane.reveal(pane.current);
    this.#choose(pane === this.#sourcePane ? this.#spotOfLine(pane.current) : spotOfRow(this.#listed[pane.current]), pane);
  }

  /**
   * What the instruction calls or, for a source line, any of its instructions.
   * @param {Spot} spot
   */
  #calleesOf(spot) {
    const callees = (spot.row < 0 ? this.#rowsOf(spot) : [spot.row]).map((row) => program.routines[rows[row].callee]);
    return [...new Set(callees)].filter(Boolean);
  }

  #follow() {
    const row = this.#calleesOf(this.#chosen).find((routine) => routine.row !== null)?.row;
    if (typeof row !== "number") return;
    this.#history.push(this.#chosen);
    this.show(row);
  }

  #paint() {
    this.#panes.forEach((pane) => pane.paint());
    byId("ribbons").replaceChildren();
    if (this.#pointed) this.#drawRibbons(this.#pointed, "pointed");
    this.#drawRibbons(this.#chosen, "lit");
    const spot = this.#pointed ?? this.#chosen;
    if (byId("detail").dataset.spot === JSON.stringify(spot)) return;
    byId("detail").dataset.spot = JSON.stringify(spot);
    fill(byId("detail"), this.#detail(spot));
  }

  /**
   * @param {Spot} spot
   * @param {string} kind
   */
  #drawRibbons(spot, kind) {
    const numbers = program.sources[this.#source]?.numbers ?? [];
    const isOwn = (/** @type {number} */ line) => this.#isAlike({ source: this.#source, line, row: -1 }, spot);
    let first = numbers.indexOf(spot.line);
    if (spot.source !== this.#source || first < 0) return;
    let end = first + 1;
    while (first > 0 && isOwn(numbers[first - 1])) first--;
    while (end < numbers.length && isOwn(numbers[end])) end++;
    const { clientWidth: width, clientHeight: height } = byId("ribbons");
    const near = (/** @type {number} */ top) => Math.min(Math.max(top, -height), 2 * height);
    const [top, bottom] = [first, end].map((index) => near(this.#sourcePane.top(index)));
    for (const run of this.#runsOf(spot).slice(0, 50)) {
      const [from, to] = [run[0], run[1] + 1].map((index) => near(this.#assemblyPane.top(index)));
      const [middle, right] = [width / 2, width + 1];
      draw(byId("ribbons"), "path", { class: kind, d: `M-1 ${top}C${middle} ${top} ${middle} ${from} ${right} ${from}V${to}C${middle} ${to} ${middle} ${bottom} -1 ${bottom}Z` });
    }
  }

  /**
   * @param {Spot} spot
   * @returns {Child[]}
   */
  #detail(spot) {
    const [row, instructions] = [this.#rowOf(spot), this.#rowsOf(spot).map((it) => rows[it]).filter((it) => it.disassembly)];
    const routine = program.routines[row?.routine ?? -1];
    const place = spot.source < 0 ? "" : `${program.sources[spot.source]?.name}:${spot.line}`;
    const where = make("span.faint.end", routine && dot(routine.language), [routine?.name, place].filter(Boolean).join(" at "));
    const calls = this.#calleesOf(spot).map((callee) => make("span", "calls ", linkTo(callee.row, callee.name), make("span.faint", ` (${showLanguage(callee.language)})`)));
    if (spot.row >= 0 && row?.disassembly) {
      const ran = program.run && make("span.faint", row.count === 0 ? "never ran" : `ran ${counted(row.count, "time")}`);
      return [make("code", row.disassembly), make("span", row.meaning), ...calls, ran, where];
    }
    if (spot.row >= 0 && row?.digits) return [make("span", `data at ${showAddress(row.address)}`), where];
    const count = instructions.reduce((sum, it) => sum + it.count, 0);
    const ran = program.run && make("span.faint", count === 0 ? "never ran" : `${showCount(count)} executed, ${showShare(count)} of the run`);
    if (instructions.length === 0) return [make("span.faint", "No instructions come from this line"), where];
    const own = instructions.length === 1 ? [make("code", instructions[0].disassembly), make("span", instructions[0].meaning)] : [make("span", counted(instructions.length, "instruction"))];
    return [...own, ...calls, ran, where];
  }

  /** @param {number} index */
  #sourceRow(index) {
    const { lines, numbers, language } = /** @type {Source} */ (program.sources[this.#source]);
    const count = sourceLines.get(`${this.#source}:${numbers[index]}`)?.count ?? 0;
    const row = make("div.row", program.run && make("span.count", showBriefly(count)), make("span.gutter", String(numbers[index])), make("span.body", ...highlighted(lines[index], language)));
    return warmed(row, count / this.#hottestLine);
  }

  /** @param {Row} row */
  #objectRow({ kind, address, digits, disassembly, count, meaning, unit }) {
    if (kind === "heading") return make("div.row.heading", make("span.body.faint", program.units[unit].language));
    const parts = [make("span.gutter", address < 0 ? "" : showAddress(address)), make("span.digits", digits), make("span", disassembly)];
    const element = make("div.row", program.run && make("span.count", showBriefly(count)), ...parts);
    element.title = meaning;
    return warmed(element, count / this.#hottestRow);
  }

  #makeOutline() {
    const routines = program.routines.map((routine, index) => ({ routine, index, row: routine.row ?? -1 })).filter(({ row }) => row >= 0);
    routines.sort((one, other) => rows[one.row].line - rows[other.row].line);
    program.sources.forEach((source, number) => {
      if (!source) return;
      const open = () => this.#choose({ source: number, line: source.numbers[0], row: -1 });
      const element = button("button.file", open, dot(source.language), make("span.name", source.name.replace(/.*\//, "")), make("span.faint", source.language));
      element.title = source.name;
      this.#outline.push({ element, isCurrent: (routine) => routine < 0 && number === this.#source });
      for (const { routine, index, row } of routines.filter(({ row }) => rows[row].source === number)) {
        const element = button("button", () => this.show(row), make("span.name", routine.name), routine.count > 0 && make("span.faint", showShare(routine.count)));
        this.#outline.push({ element, isCurrent: (current) => current === index });
      }
    });
    const buttons = this.#outline.map(({ element }) => element);
    fill(byId("outline"), buttons);
    roving(buttons, { ArrowRight: () => void this.focus() });
  }
}

/** @type {(row: number) => Spot} */
const spotOfRow = (row) => ({ source: rows[row].source, line: rows[row].line, row });

/** @type {(lines: string[]) => number} */
const longest = (lines) => lines.reduce((most, line) => Math.max(most, line.length), 0);

/** @type {(row: Row) => HTMLElement} */
function assemblyRow({ kind, text, digits, disassembly, unit, meaning }) {
  if (kind === "heading") return make("div.row.heading", make("span.body", dot(program.units[unit].language), text));
  // A literal, or a further word of one statement, has no text of its own.
  const [operation, operands = ""] = (disassembly || (program.radix === 8 ? `OCT ${digits.replace(" ", ",")}` : `DC X'${digits}'`)).split(" ");
  const line = text ?? (program.radix === 8 ? `       ${operation.padEnd(7)} ${operands}` : `         ${operation.padEnd(5)} ${operands}`);
  const isPlain = kind === "copy" || kind === "mark" || (text === null && !disassembly);
  const element = make(`div.row.is-${kind}`, make(isPlain ? "span.body.faint" : "span.body", ...(isPlain ? [line] : highlighted(line, "BAL"))));
  element.title = meaning;
  return element;
}

/**
 * The root keeps lines that ran far less often than the hottest apart from those that never did.
 * @type {(element: HTMLElement, share: number) => HTMLElement}
 */
function warmed(element, share) {
  if (share > 0) element.style.setProperty("--warmth", Math.max(Math.sqrt(share), 0.1).toFixed(2));
  return element;
}

/** @type {() => string} */
function decodeLocation() {
  try {
    return decodeURI(location.hash.slice(1));
  } catch {
    return "";
  }
}
