// Where the routines of the graph stand, and which way each call takes between them.

const NODE = { width: 138, height: 42, across: 206 };
/** The height that a routine takes in its column, and that a call takes which passes through. */
const ROOM = { routine: 56, passage: 14 };
/** In a graph that would need more, the further calls go straight. */
const MOST_PASSAGES = 20000;

/**
 * A routine, or the gap that is left for all calls to one.
 * @typedef {{x: number, y: number, room: number, rank: number, before: Set<Place>}} Place
 */

/**
 * Callers before their callees, as far as cycles allow. The main program's come first.
 * @type {(nodes: number[], callees: Map<number, number[]>) => number[]}
 */
function inCallingOrder(nodes, callees) {
  const called = new Set([...callees].flatMap(([from, list]) => list.filter((to) => to !== from)));
  /** @type {(node: number) => number} */
  const rank = (node) => (program.routines[node].isMain ? 0 : called.has(node) ? 2 : 1);
  const [seen, finished] = [new Set(), /** @type {number[]} */ ([])];
  for (const root of nodes.toSorted((one, other) => rank(one) - rank(other))) {
    const path = seen.has(root) ? [] : [{ node: root, rest: [...(callees.get(root) ?? [])] }];
    seen.add(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = top.rest.pop();
      if (next === undefined) finished.push(path.splice(-1)[0].node);
      else if (!seen.has(next)) path.push({ node: next, rest: [...(callees.get(next) ?? [])] });
      seen.add(next);
    }
  }
  return finished.reverse();
}

/**
 * Each `y` is that of a middle. The way of an edge is the gaps that it goes through.
 * @type {(nodes: number[], edges: Edge[]) => {places: Map<number, Place>, ways: Place[][], width: number, height: number}}
 */
function arrange(nodes, edges) {
  const [callees, callers] = [0, 1].map(() => new Map(nodes.map((node) => [node, /** @type {number[]} */ ([])])));
  for (const { from, to } of edges) {
    callees.get(from)?.push(to);
    callers.get(to)?.push(from);
  }
  /** @type {Place[][]} */
  const columns = [];
  /** @type {(x: number, room: number, node: number) => Place} */
  const add = (x, room, node) => {
    const { isMain, language } = program.routines[node];
    const place = { x, y: 0, room, rank: isMain ? -1 : Number(language === "library"), before: new Set() };
    (columns[x / NODE.across] ??= []).push(place);
    return place;
  };
  /** @type {Map<number, Place>} */
  const places = new Map();
  for (const node of inCallingOrder(nodes, callees)) {
    const x = (callers.get(node) ?? []).reduce((most, caller) => Math.max(most, (places.get(caller)?.x ?? -NODE.across) + NODE.across), 0);
    places.set(node, add(x, ROOM.routine, node));
  }
  /** @type {Map<string, Place>} */
  const passages = new Map();
  const ways = edges.map(({ from, to }) => {
    const [start, end] = [from, to].map((node) => /** @type {Place} */ (places.get(node)));
    const way = [];
    for (let x = start.x + NODE.across; x < end.x && passages.size < MOST_PASSAGES; x += NODE.across) {
      way.push(passages.get(`${x} ${to}`) ?? add(x, ROOM.passage, to));
      passages.set(`${x} ${to}`, way[way.length - 1]);
    }
    if (start.x < end.x) [...way, end].reduce((previous, place) => (place.before.add(previous), place), start);
    return way;
  });
  columns.forEach(settle);
  const all = columns.flat();
  const top = all.reduce((least, { y, room }) => Math.min(least, y - room / 2), Infinity);
  all.forEach((place) => (place.y -= top));
  return { places, ways, width: columns.length * NODE.across, height: all.reduce((most, { y, room }) => Math.max(most, y + room / 2), 0) };
}

/**
 * Each place wants to be level with those that lead to it. Places that crowd each other form a stack, which lies where they want on average.
 * @type {(column: Place[]) => void}
 */
function settle(column) {
  column.forEach((place) => (place.y = [...place.before].reduce((sum, { y }) => sum + y / place.before.size, 0)));
  column.sort((one, other) => Math.round(one.y - other.y) || one.rank - other.rank);
  /** @type {{top: number, height: number, members: Place[]}[]} */
  const stacks = [];
  for (const place of column) {
    let stack = { top: place.y - place.room / 2, height: place.room, members: [place] };
    for (let above = stacks.at(-1); above && above.top + above.height > stack.top; above = stacks.at(-1)) {
      stacks.pop();
      const members = above.members.concat(stack.members);
      const top = (above.top * above.members.length + (stack.top - above.height) * stack.members.length) / members.length;
      stack = { top, height: above.height + stack.height, members };
    }
    stacks.push(stack);
  }
  for (const { top, members } of stacks) members.reduce((y, place) => ((place.y = y + place.room / 2), y + place.room), top);
}
