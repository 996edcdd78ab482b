// The heading, the tabs, and the keys that work everywhere.

const code = new CodeView();

/**
 * A view is made when it is first asked for.
 * @type {Map<string, {create: () => View, view?: View}>}
 */
const tabs = new Map([
  ["code", { create: () => /** @type {View} */ (code) }],
  ["storage", { create: () => new StorageView() }],
  ["calls", { create: () => new GraphView() }],
  ["profile", { create: () => new ProfileView() }],
]);

/** @type {(name: string) => View | undefined} */
function openTab(name) {
  const tab = tabs.get(name);
  if (!tab) return undefined;
  for (const other of tabs.keys()) {
    byId(other).hidden = other !== name;
    byId(`tab-${other}`).ariaSelected = String(other === name);
  }
  return (tab.view ??= tab.create());
}

/** @type {(row: number) => void} */
function showCode(row) {
  openTab("code");
  code.show(row);
  code.focus();
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

const showHelp = () => /** @type {HTMLDialogElement} */ (byId("help")).showModal();

/** @type {Record<string, () => void>} */
const KEYS = {
  "/": () => openTab("code") && /** @type {HTMLInputElement} */ (byId("search")).select(),
  n: () => openTab("code") && code.find(1),
  N: () => openTab("code") && code.find(-1),
  t: switchTheme,
  "?": showHelp,
};

function start() {
  const { title, machine, length, unitName, run } = program;
  document.title = `${title} · Ferrite`;
  byId("title").textContent = title;
  const facts = [machine, counted(length, unitName), ...(run ? [counted(run.total, "instruction")] : [])];
  fill(byId("facts"), [...facts.map((fact) => make("span", fact)), run && make(run.report ? "span.alarm" : "span", run.ending)]);
  if (!run) tabs.delete("profile");
  byId("tab-profile").hidden = !run;
  [...tabs.keys()].forEach((name, index) => {
    KEYS[index + 1] = () => openTab(name)?.focus();
    byId(`tab-${name}`).addEventListener("click", KEYS[index + 1]);
  });
  roving([...tabs.keys()].map((name) => byId(`tab-${name}`)), { ArrowRight: (index) => index + 1, ArrowLeft: (index) => index - 1 });
  byId("theme").addEventListener("click", switchTheme);
  byId("show-help").addEventListener("click", showHelp);
  addEventListener("hashchange", () => openTab(decodeLocation()) ?? (openTab("code") && code.goTo(decodeLocation())));
  addEventListener("keydown", (event) => {
    if (!Object.hasOwn(KEYS, event.key) || hasModifier(event) || event.target === byId("search")) return;
    event.preventDefault();
    KEYS[event.key]();
  });
  const first = openTab(decodeLocation()) ?? openTab("code");
  // Until the page has loaded, the browser may still take the focus to the element that the address names.
  addEventListener("load", () => setTimeout(() => first?.focus()));
}

start();
