// Where the run spent its instructions, and how it ended.

const MOST_RANKED = 100;

class ProfileView {
  constructor() {
    const routines = ranked(program.routines, ({ name, language, row }) => ({ language, cells: [make("td.mono", dot(language), linkTo(row, name))] }));
    const lines = ranked([...sourceLines.values()], ({ rows: own }) => {
      const row = own.find((it) => rows[it].disassembly) ?? own[0];
      const { name, language, lines, numbers } = /** @type {Source} */ (program.sources[rows[row].source]);
      const text = highlighted(lines[numbers.indexOf(rows[row].line)] ?? "", language);
      text[0] = typeof text[0] === "string" ? text[0].trimStart() : text[0];
      return { language, cells: [make("td", linkTo(row, `${name.replace(/.*\//, "")}:${rows[row].line}`)), make("td.mono.excerpt", ...text)] };
    });
    const figures = ["Instructions", "Share", ""];
    fill(byId("profile"), [
      program.run?.report && make("div.report", make("h2", "Abnormal end"), make("pre", program.run.report)),
      make("div", make("h2", "By routine"), table(["Routine", ...figures], routines)),
      make("div", make("h2", "By source line"), table(["Line", "", ...figures], lines)),
    ]);
    roving([...byId("profile").querySelectorAll("button")]);
  }

  focus() {
    byId("profile").querySelector("button")?.focus({ preventScroll: true });
  }
}

/**
 * The rows of a table, with the greatest count first.
 * @template {{count: number}} T
 * @param {T[]} items
 * @param {(item: T) => {language: string, cells: HTMLElement[]}} describe
 * @returns {HTMLElement[][]}
 */
function ranked(items, describe) {
  const best = items.filter(({ count }) => count > 0).sort((one, other) => other.count - one.count).slice(0, MOST_RANKED);
  return best.map((item) => {
    const { language, cells } = describe(item);
    const bar = coloured(make("span.bar"), language);
    bar.style.width = `${(100 * item.count) / best[0].count}%`;
    return [...cells, make("td.figure", showCount(item.count)), make("td.figure.faint", showShare(item.count)), make("td", bar)];
  });
}
