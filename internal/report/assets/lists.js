// The tabs of requests, links, nodes and classes, with their search and filters.

/** @param {Lsp} r @returns {HTMLElement} */
function statusOf(r) {
  const trouble = r.message ? r.reason : r.draining ? "Draining" : failsOnRouter(r) && r.router?.reason;
  return verdict(trouble || r.reason, Boolean(trouble));
}

/** @param {(string | number | undefined | false)[]} words @returns {string} */
const searchText = (words) => folded(words.filter(Boolean).join(" "));

/** @type {WeakMap<Lsp, string>} */
const requestTexts = new WeakMap();

/** @param {Lsp} r @returns {string} */
function requestText(r) {
  const text = requestTexts.get(r) ?? searchText([r.key, endsText(r.spec), r.reason, !r.held && "pending", r.class, r.algorithm, r.lastMove, r.router?.reason]);
  requestTexts.set(r, text);
  return text;
}

/** @type {Tab<Lsp>} */
const requestTab = {
  title: "Requests",
  rows: perRevision(() => model.requests.filter(needsAttention).concat(model.requests.filter((r) => !needsAttention(r)))),
  columns: [
    { title: "Request", value: (r) => model.nameOf(r) },
    { title: "From → to", value: (r) => endsText(r.spec) },
    amountColumn("Bandwidth", (r) => r.held || r.asked),
    amountColumn("Delay", (r) => (r.legs ? delayOf(r.legs) : null), delayText),
    { title: "Status", value: (r) => r.reason, show: statusOf },
  ],
  matcher(word) {
    const { net } = model, hits = net.arcs.map((arc, a) => searchText([net.linkOf(a).name, net.nodes[arc.to].name]).includes(word));
    return (r) => requestText(r).includes(word) || crosses(r, (a) => hits[a]);
  },
  filters: {
    "In trouble": needsAttention,
    Pending: (r) => !r.held,
    Bound: (r) => r.held > 0,
    Moved: (r) => Boolean(r.lastMove),
    Protected: (r) => r.legs?.some((leg) => leg.role === "backup") ?? false,
  },
  key: (r) => r.key,
  choice: (r) => ({ kind: "lsp", name: r.key }),
};

/** @param {number} a @returns {Content} */
function useOf(a) {
  const marks = marksOf(model.net.linkOf(a));
  return marks.length > 0 ? verdict(marks.join(", "), true) : model.net.data.inferred ? "–" : gauge(model.share(a));
}

/** @type {Tab<number>} its rows are arcs */
const linkTab = {
  title: "Links",
  rows: perRevision(() => {
    const urgency = model.net.arcs.map((_, a) => model.share(a) + 10 * marksOf(model.net.linkOf(a)).length);
    return [...urgency.keys()].sort((a, b) => urgency[b] - urgency[a]);
  }),
  columns: [
    { title: "Link", value: (a) => model.net.linkOf(a).name },
    { title: "Direction", value: (a) => model.net.arcText(a) },
    amountColumn("Capacity", (a) => (model.net.data.inferred ? null : model.net.linkOf(a).capacity)),
    amountColumn("Reserved", (a) => model.reserved[a]),
    { title: "Use", number: true, value: (a) => model.share(a), show: useOf },
  ],
  matcher: (word) => (a) => {
    const link = model.net.linkOf(a);
    return searchText([link.name, model.net.arcText(a), link.state, link.drift && "drifted", ...link.colors ?? [], ...link.srlgs ?? []]).includes(word);
  },
  filters: {
    "75% or more": (a) => model.share(a) >= 0.75,
    Idle: (a) => model.reserved[a] === 0,
    Down: (a) => model.net.linkOf(a).state === "Down",
    Draining: (a) => model.net.linkOf(a).state === "Draining",
    Drifted: (a) => Boolean(model.net.linkOf(a).drift),
  },
  count: (arcs) => new Set(arcs.map((a) => model.net.arcs[a].link)).size,
  key: String,
  choice: (a) => ({ kind: "link", name: model.net.linkOf(a).name }),
};

const requestsByIngress = perRevision(() => Map.groupBy(model.requests, (r) => r.spec.ingress));

/** @param {Site} node @returns {number[]} */
const linksAt = (node) => model.net.findNodes([node.name]).flatMap((n) => model.net.linksOfNode[n]);

/** @type {Tab<Site>} */
const nodeTab = {
  title: "Nodes",
  rows: () => model.net.nodes,
  columns: [
    { title: "Node", value: (node) => node.name },
    { title: "State", value: (node) => node.state, show: (node) => verdict(node.state, node.state !== "Up") },
    amountColumn("Links", (node) => linksAt(node).length, countText),
    amountColumn("Requests from it", (node) => requestsByIngress().get(node.name)?.length ?? 0, countText),
  ],
  matcher: (word) => (node) => searchText([node.name, node.state]).includes(word),
  filters: { Down: (node) => node.state === "Down", Draining: (node) => node.state === "Draining" },
  key: (node) => node.name,
  choice: (node) => ({ kind: "node", name: node.name }),
};

/** @param {TrafficClass} c @returns {number} */
const classUse = (c) => model.membersOf(c).reduce((sum, r) => sum + r.held, 0);
/** @param {TrafficClass} c @returns {number} */
const classShare = (c) => classUse(c) / Math.max(1, c.demand);
/** @param {TrafficClass} c @returns {string} */
const className = (c) => [c.profile, c.ingress, c.egress, c.name].join("/");

/** @type {Tab<TrafficClass>} */
const classTab = {
  title: "Classes",
  rows: () => model.classes,
  columns: [
    { title: "Class", value: (c) => c.name },
    { title: "From → to", value: endsText },
    amountColumn("Demand", (c) => c.demand),
    amountColumn("Allocated", (c) => c.allocated),
    { title: "In use", number: true, value: classShare, show: (c) => gauge(classShare(c)) },
  ],
  matcher: (word) => (c) => searchText([c.name, c.profile, endsText(c)]).includes(word),
  filters: { "In use": (c) => classUse(c) > 0, "Not fully allocated": (c) => c.allocated !== null && c.allocated < c.demand },
  key: className,
  choice: (c) => ({ kind: "class", name: className(c) }),
};

/** @returns {string[]} */
const searchWords = () => folded(param("q")).split(/\s+/).filter(Boolean);

/** @returns {string} the tab that the address names, or else the first that has any rows */
const openTab = () => param("tab") || (model.requests.length > 0 || model.net.links.length === 0 ? "requests" : "links");

/**
 * Narrows a tab's rows to those that hold every word of the search, and pass its filter if it is open.
 * @template Row @param {Tab<Row>} tab @param {(row: Row) => boolean} [scope] @returns {{head: HTMLElement, filter?: HTMLElement, body?: HTMLElement}}
 */
function viewOfTab(tab, scope) {
  const id = tab.title.toLowerCase(), isOpen = id === openTab();
  const filter = isOpen && Object.hasOwn(tab.filters, param("show")) ? tab.filters[param("show")] : undefined;
  const tests = [scope, filter, ...searchWords().map(tab.matcher)].filter((test) => test !== undefined);
  const rows = tests.reduce((kept, test) => kept.filter(test), tab.rows());
  const head = toggle(isOpen, () => go({ tab: id, show: "" }), tab.title, element("span", "", countText(tab.count?.(rows) ?? rows.length)));
  if (!isOpen) return { head };
  const options = [["", "All " + id], ...Object.keys(tab.filters).map((name) => [name])];
  const nothing = model.status.loading ? "Reading…" : tests.length > 0 ? "Nothing matches." : "There are none.";
  return {
    head,
    filter: menu("Filter", options, filter ? param("show") : "", (show) => go({ show })),
    body: rows.length > 0 ? table(id, tab, rows) : element("p", "empty soft", nothing),
  };
}

/** @returns {void} */
function renderLists() {
  const namespace = param("namespace"), search = /** @type {HTMLInputElement} */ (byId("search"));
  const views = [viewOfTab(requestTab, namespace ? (r) => namespaceOf(r) === namespace : undefined), viewOfTab(linkTab), viewOfTab(nodeTab), viewOfTab(classTab)];
  const namespaces = [...new Set([...model.namespaces, namespace])].filter(Boolean);
  const offersNamespaces = openTab() === "requests" && (namespace || namespaces.length > 1);
  patch(byId("tabs"), views.map((view) => view.head));
  patch(byId("filters"), [
    ...views.map((view) => view.filter),
    offersNamespaces && menu("Namespace", [["", "All namespaces"], ...namespaces.map((name) => [name])], namespace, (name) => go({ namespace: name })),
  ]);
  patch(byId("rows"), views.map((view) => view.body));
  if (search.value !== param("q")) search.value = param("q");
}
