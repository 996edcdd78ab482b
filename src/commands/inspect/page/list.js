// A pane of lines. Only those in sight are elements, so a program of any length opens at once.

const ROW_HEIGHT = 20;
/** So many lines beyond each edge are kept ready, and left between an edge and a line that is brought into sight. */
const MARGIN = 4;

/**
 * @typedef {object} ListClient
 * @property {(index: number) => HTMLElement} make
 * @property {(index: number) => {lit: boolean, pointed: boolean, current: boolean}} state
 * @property {(index: number) => void} choose
 * @property {(index: number) => void} point With -1 when the pointer has left.
 * @property {() => void} scrolled
 */

class List {
  length = 0;
  current = 0;
  /** @type {Map<number, HTMLElement>} */
  #shown = new Map();
  #sheet = make("div");
  #client;

  /**
   * @param {HTMLElement} element
   * @param {ListClient} client
   */
  constructor(element, client) {
    this.element = element;
    this.#client = client;
    Object.assign(element, { tabIndex: 0, role: "listbox" });
    element.append(this.#sheet);
    /** @type {(event: MouseEvent) => number} */
    const under = ({ target }) => Number((target instanceof Element && target.closest(".row")?.getAttribute("aria-posinset")) || 0) - 1;
    element.addEventListener("mousemove", (event) => client.point(under(event)));
    element.addEventListener("mouseleave", () => client.point(-1));
    element.addEventListener("click", (event) => under(event) >= 0 && client.choose(under(event)));
    element.addEventListener("keydown", (event) => this.#move(event));
    element.addEventListener("scroll", () => client.scrolled());
    new ResizeObserver(() => client.scrolled()).observe(element);
  }

  /**
   * @param {number} length
   * @param {number} columns Of the longest line.
   */
  reset(length, columns) {
    this.length = length;
    this.#shown.clear();
    this.#sheet.replaceChildren();
    Object.assign(this.#sheet.style, { height: `${length * ROW_HEIGHT}px`, width: `${columns}ch` });
  }

  /**
   * From the top of the pane to that of a line.
   * @param {number} index
   */
  top(index) {
    return index * ROW_HEIGHT - this.element.scrollTop;
  }

  /** @param {number} index */
  isInSight(index) {
    return this.top(index) >= 0 && this.top(index + 1) <= this.element.clientHeight;
  }

  /**
   * Scrolls as little as will do for a neighbour, and for a line far away so that it stands in the upper part.
   * @param {number} first
   * @param {number} last
   */
  reveal(first, last = first) {
    const height = this.element.clientHeight;
    const [above, below] = [this.top(first - MARGIN), this.top(last + 1 + MARGIN) - height];
    const step = above < 0 ? above : Math.max(Math.min(below, above), 0);
    this.element.scrollTop += Math.abs(step) > height / 2 ? this.top(first) - height / 3 : step;
  }

  paint() {
    const { scrollTop, clientHeight, id } = this.element;
    const first = Math.max(Math.floor(scrollTop / ROW_HEIGHT) - MARGIN, 0);
    const end = Math.min(Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + MARGIN, this.length);
    for (const [index, row] of this.#shown) {
      if (index >= first && index < end) continue;
      row.remove();
      this.#shown.delete(index);
    }
    for (let index = end - 1; index >= first; index--) {
      const row = this.#shown.get(index) ?? this.#add(index);
      const state = this.#client.state(index);
      Object.entries(state).forEach(([name, holds]) => row.classList.toggle(name, holds));
      row.ariaSelected = String(state.current);
    }
    this.element.setAttribute("aria-activedescendant", `${id}-${this.current}`);
  }

  /**
   * Rows stay in their order, so that text is copied and read aloud in that.
   * @param {number} index
   */
  #add(index) {
    const row = this.#client.make(index);
    Object.assign(row, { id: `${this.element.id}-${index}`, role: "option", ariaPosInSet: index + 1, ariaSetSize: this.length });
    row.style.top = `${index * ROW_HEIGHT}px`;
    this.#shown.set(index, row);
    return this.#sheet.insertBefore(row, this.#shown.get(index + 1) ?? null);
  }

  /** @param {KeyboardEvent} event */
  #move(event) {
    const page = Math.max(Math.floor(this.element.clientHeight / ROW_HEIGHT) - 2, 1);
    const step = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: page, PageUp: -page, Home: -this.length, End: this.length }[event.key];
    if (!step || hasModifier(event) || this.length === 0) return;
    event.preventDefault();
    const index = Math.min(Math.max(this.current + step, 0), this.length - 1);
    this.reveal(index);
    this.#client.choose(index);
  }
}
