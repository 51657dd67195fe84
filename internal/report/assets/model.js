// The page's data, as model.go writes it, and the means to show it. The scripts
// are joined into one module in the order that report.go gives.

/** @typedef {{name: string, x: number, y: number, state: string, located: boolean}} Site */
/** @typedef {{name: string, capacity: number, delay: number, state: string, colors?: string[], srlgs?: number[]}} Link */
/** @typedef {{link: number, from: number, to: number, used: number}} Arc */
/**
 * @typedef {{namespace: string, name: string, ingress: string, egress: string, asked: number, held: number,
 *   reason: string, message?: string, class?: string, algorithm?: string, path?: number[], backup?: number[]}} Lsp
 */
/** @typedef {{profile: string, name: string, ingress: string, egress: string, demand: number, allocated: ?number}} TrafficClass */
/**
 * @typedef {{name: string, admission: string, algorithm: string, notes: string[], nodes: Site[], links: Link[],
 *   arcs: Arc[], requests: Lsp[], classes: TrafficClass[]}} Model
 */
/** @typedef {{kind: "request" | "class" | "link" | "node", index: number}} Choice */
/** @typedef {Node | string} Content */

/** @param {string} id @returns {HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Spells out the characters that would hide in a name, or reorder the text round it.
 * @param {string} text @returns {string}
 */
const printable = (text) => text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));

/** @type {Model} */
const model = JSON.parse(byId("model").textContent ?? "");

/**
 * Makes an element. Strings become text nodes, so no name is ever parsed as markup.
 * @param {string} tag @param {string} className @param {...Content} children @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const e = document.createElement(tag);
  if (className) e.className = className;
  e.append(...children.map((child) => (typeof child === "string" ? printable(child) : child)));
  return e;
}

/** @param {string} className @param {() => void} action @param {...Content} children @returns {HTMLElement} */
function button(className, action, ...children) {
  const e = element("button", className, ...children);
  e.addEventListener("click", action);
  return e;
}

/** @param {Element} parent @param {string} tag @param {string} className @returns {SVGElement} */
function shape(parent, tag, className) {
  const e = /** @type {SVGElement} */ (document.createElementNS(byId("map").namespaceURI, tag));
  e.setAttribute("class", className);
  return parent.appendChild(e);
}

/** @param {number} value @param {string[]} units @returns {string} */
function scaled(value, units) {
  let power = 0;
  for (; value >= 999.95 && power < units.length - 1; power++) value /= 1000;
  return Number(value.toPrecision(4)) + units[power];
}

/** @param {number} bits @returns {string} */
const bandwidthText = (bits) => scaled(bits, ["", "k", "M", "G", "T", "P", "E"]);
/** @param {number} nanoseconds @returns {string} */
const delayText = (nanoseconds) => (nanoseconds ? scaled(nanoseconds, [" ns", " µs", " ms", " s"]) : "0 ms");
/** @param {number} share @returns {string} */
const shareText = (share) => (share > 0 && share < 0.01 ? "<1" : Math.floor(100 * share + 1e-9)) + "%";
/** @param {unknown[]} list @returns {number[]} */
const indices = (list) => [...list.keys()];

/** The shares at which the colours after those for idle and lightly used begin. */
const useSteps = [0.25, 0.5, 0.75, 0.9];
/** @param {number} share @returns {string} */
const useClass = (share) => "use" + (share > 0 ? 1 + useSteps.filter((step) => share >= step).length : 0);

/** @param {number} a @returns {number} */
const arcShare = (a) => model.arcs[a].used / Math.max(1, model.links[model.arcs[a].link].capacity);
/** @param {number} a @returns {string} */
const arcText = (a) => model.nodes[model.arcs[a].from].name + " → " + model.nodes[model.arcs[a].to].name;
/** @param {number[]} path @returns {number[]} */
const pathNodes = (path) => path.flatMap((a, i) => (i ? [model.arcs[a].to] : [model.arcs[a].from, model.arcs[a].to]));
/** @param {number[]} path @returns {number} */
const pathDelay = (path) => path.reduce((sum, a) => sum + model.links[model.arcs[a].link].delay, 0);
/** @param {Lsp} r @returns {number[]} */
const arcsHeld = (r) => [...(r.path ?? []), ...(r.backup ?? [])];

const nodeByName = new Map(model.nodes.map((n, i) => [n.name, i]));
/** @type {number[][]} */
const arcsOfLink = model.links.map(() => []);
/** @type {number[][]} */
const linksOfNode = model.nodes.map(() => []);
model.arcs.forEach((arc, a) => {
  if (arcsOfLink[arc.link].push(a) > 1) return;
  linksOfNode[arc.from].push(arc.link);
  linksOfNode[arc.to].push(arc.link);
});

/** @type {number[][]} */
const requestsOfClass = model.classes.map(() => []);
const classByKey = new Map(model.classes.map((c, j) => [JSON.stringify([c.ingress, c.egress, c.name]), j]));
model.requests.forEach((r, i) => {
  const j = classByKey.get(JSON.stringify([r.ingress, r.egress, r.class ?? (r.held ? "" : "default")]));
  if (j !== undefined) requestsOfClass[j].push(i);
});
/** @param {number} j @returns {number} */
const classUse = (j) => requestsOfClass[j].reduce((sum, i) => sum + model.requests[i].held, 0);
