// The picture of storage. Overlays that share addresses stand side by side.

/**
 * An area, or a run of the run-time library's members.
 * @typedef {Area & {members: Area[]}} Block
 */

const MOST_VARIABLES = 2000;

class StorageView {
  #blocks = gatherBlocks();
  #lanes = assignLanes(this.#blocks);
  #laneCount = Math.max(0, ...this.#lanes.values()) + 1;
  #buttons = this.#blocks.map((block, index) => this.#button(block, index));
  #bars = this.#blocks.map((block, index) => coloured(button("span", () => this.#buttons[index].focus()), block.language));
  #chosen = 0;

  constructor() {
    this.#drawScale();
    this.#drawMap();
    roving(this.#buttons);
  }

  focus() {
    this.#choose(this.#chosen);
    this.#buttons[this.#chosen]?.focus({ preventScroll: true });
  }

  /**
   * @param {Block} block
   * @param {number} index
   */
  #button(block, index) {
    const { name, language, length, members, overlay, variables } = block;
    const names = new Set([...routinesIn(block), ...variables].slice(0, 40).map((it) => it.name).filter((it) => it !== name));
    const kind = [name === "......" && "main program", members.length > 1 ? counted(members.length, "member") : showLanguage(language), overlay >= 0 && `link ${program.overlays[overlay]}`];
    const parts = [make("b", name), make("span.faint", kind.filter(Boolean).join(", ")), make("span.faint.figure", counted(length, program.unitName))];
    if (names.size > 0) parts.push(make("span.faint.contents", [...names].join(", ")));
    const element = coloured(button("button.block", () => this.#choose(index), ...parts), language);
    element.addEventListener("focus", () => this.#choose(index));
    return element;
  }

  #drawScale() {
    const lanes = Array.from({ length: this.#laneCount }, () => make("div"));
    this.#blocks.forEach(({ name, address, length, overlay }, index) => {
      const [left, width] = [address - program.origin, length].map((units) => `${(100 * units) / program.length}%`);
      Object.assign(this.#bars[index].style, { left, width });
      this.#bars[index].title = name;
      lanes[this.#lanes.get(overlay) ?? 0].append(this.#bars[index]);
    });
    fill(byId("scale"), lanes);
  }

  /** A row of the grid runs from one start to the next, and grows only with the logarithm of its length. */
  #drawMap() {
    const end = program.origin + program.length;
    const starts = [...new Set([...this.#blocks.map((block) => block.address), end])].sort((one, other) => one - other);
    const heights = starts.slice(1).map((next, index) => `minmax(${Math.max(9 * Math.log2(next - starts[index]) - 6, 16).toFixed()}px, auto)`);
    Object.assign(byId("map").style, { gridTemplateRows: heights.join(" "), gridTemplateColumns: `auto repeat(${this.#laneCount}, minmax(150px, 1fr))` });
    const addresses = starts.map((address, index) => {
      const label = make("span.address", showAddress(address));
      label.style.gridArea = `${index + 1} / 1`;
      return label;
    });
    this.#blocks.forEach(({ address, length, overlay }, index) => {
      const lane = this.#lanes.get(overlay);
      const [first, last] = [starts.indexOf(address), starts.findIndex((start) => start >= Math.min(address + length, end))];
      Object.assign(this.#buttons[index].style, { gridRow: `${first + 1} / ${last + 1}`, gridColumn: lane === undefined ? "2 / -1" : String(lane + 2) });
    });
    fill(byId("map"), [...addresses, ...this.#buttons]);
  }

  /** @param {number} index */
  #choose(index) {
    if (!this.#blocks[index]) return;
    this.#chosen = index;
    this.#buttons.forEach((element, other) => (element.ariaPressed = String(other === index)));
    this.#bars.forEach((element, other) => element.classList.toggle("lit", other === index));
    fill(byId("area"), describeBlock(this.#blocks[index]));
  }
}

/** @type {() => Block[]} */
function gatherBlocks() {
  /** @type {Block[]} */
  const blocks = [];
  for (const area of program.areas) {
    const last = blocks.at(-1);
    if (last?.language === "library" && area.language === "library") {
      Object.assign(last, { name: "Run-time library", length: area.address + area.length - last.address });
      last.members.push(area);
    } else {
      blocks.push({ ...area, members: [area] });
    }
  }
  return blocks;
}

/**
 * For each overlay, the first lane in which no earlier one has its addresses.
 * @type {(blocks: Block[]) => Map<number, number>}
 */
function assignLanes(blocks) {
  /** @type {Map<number, number>} */
  const lanes = new Map();
  program.overlays.forEach((_, overlay) => {
    const own = blocks.filter((block) => block.overlay === overlay);
    const rivals = blocks.filter((it) => own.some(({ address, length }) => it.address < address + length && address < it.address + it.length));
    let lane = 0;
    while (rivals.some((rival) => lanes.get(rival.overlay) === lane)) lane++;
    lanes.set(overlay, lane);
  });
  return lanes;
}

/** @type {(block: Block) => Routine[]} */
function routinesIn({ overlay, address, length }) {
  const routines = program.routines.filter((it) => it.overlay === overlay && it.address >= address && it.address < address + length);
  return routines.sort((one, other) => one.address - other.address);
}

/** @type {(block: Block) => Child[]} */
function describeBlock(block) {
  const [{ name, language, address, length, overlay, variables }, routines] = [block, routinesIn(block)];
  /** @type {(at: number) => HTMLElement} */
  const place = (at) => make("td.mono.faint", showAddress(at));
  const shown = variables.slice(0, MOST_VARIABLES).map((it) => [place(it.address), make("td.mono", it.name), make("td", it.type), make("td.faint", it.owner)]);
  return [
    make("h3", name),
    make("p", dot(language), showLanguage(language), overlay >= 0 && `, in link ${program.overlays[overlay]}`),
    make("p.faint", `${showAddress(address)} to ${showAddress(address + length - 1)}, ${counted(length, program.unitName)}`),
    ...(routines.length > 0 ? [make("h2", "Routines"), table(["Address", "Name"], routines.map((it) => [place(it.address), make("td.mono", linkTo(it.row, it.name))]))] : []),
    ...(shown.length > 0 ? [make("h2", "Variables"), table(["Address", "Name", "Type", "Of"], shown)] : []),
    variables.length > shown.length && make("p.faint", `and ${showCount(variables.length - shown.length)} more`),
  ];
}
