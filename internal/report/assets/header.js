// The frame round the map: the title, the state of the connection, the totals, the banners and the legend.

/** @returns {string} why what is shown is out of date, if it is */
const staleness = () => (stream.lost ? "The connection to trunkline ui is lost, and is being tried again. Is it still running?" : model.status.fault ?? "");

/** @returns {void} */
function renderTitle() {
  const { topology, topologies = [], origin, live, loading } = model.status, { admission, algorithm } = model.net.data;
  const names = [...new Set([...topologies, topology])].filter(Boolean);
  /** @param {string} name @returns {void} */
  const switchTo = (name) => go({ ...without(() => true), topology: name });
  document.title = printable(topology ? topology + " · Trunkline" : "Trunkline");
  patch(byId("name"), [names.length > 1 ? menu("Topology", names.map((name) => [name]), topology, switchTo) : topology || "Trunkline"]);
  patch(byId("origin"), [["Trunkline", origin, admission && admission + " admission", algorithm].filter(Boolean).join(" · ")]);
  const [look, text] = staleness() ? ["bad", "Out of date"] : loading ? ["", "Reading…"] : ["good", "Live"];
  patch(byId("connection"), [isLive && (live || look !== "good") && element("span", "verdict " + look, text)]);
  document.body.classList.toggle("stale", Boolean(staleness()));
}

/** @returns {void} */
function renderBanners() {
  const { alerts = [], partial = [] } = model.status;
  /** @param {string} look @param {string} text @returns {Content} */
  const banner = (look, text) => text && element("div", "banner " + look, ...text.split("\n").map((line) => element("p", "", line)));
  patch(byId("banners"), [banner("alarm", staleness()), ...alerts.map((text) => banner("warning", text)), banner("notice", partial.join(" "))]);
}

const requestTotals = perRevision(() => ({
  bound: model.requests.filter((r) => r.held > 0).length,
  reserved: model.requests.reduce((sum, r) => sum + r.held, 0),
  fullest: model.reserved.reduce((most, _, a) => Math.max(most, model.share(a)), 0),
}));

/** @returns {void} */
function renderTotals() {
  const { nodes, links, data } = model.net, { bound, reserved, fullest } = requestTotals(), pending = model.requests.length - bound;
  const down = links.filter((link) => link.state === "Down").length, partial = model.status.partial ? "*" : "";
  /** @param {string} term @param {string} value @param {string} tab @param {string} show @param {boolean} alarming @returns {HTMLElement} */
  const total = (term, value, tab, show = "", alarming = false) => {
    const list = () => go({ ...without((part) => part.includes(".")), try: "", q: "", tab, show });
    return button("total", list, element("b", alarming ? "bad" : "", value), element("span", "", term));
  };
  byId("totals").title = partial && "* counts only what you may see";
  patch(byId("totals"), [
    total(nodes.length === 1 ? "node" : "nodes", countText(nodes.length), "nodes"),
    total(links.length === 1 ? "link" : "links", countText(links.length), "links"),
    down > 0 && total("down", countText(down), "links", "Down", true),
    total("bound" + partial, countText(bound), "requests", "Bound"),
    total("pending" + partial, countText(pending), "requests", "Pending", pending > 0),
    total("reserved" + partial, bandwidthText(reserved), "requests"),
    !data.inferred && total("fullest link" + partial, shareText(fullest), "links"),
  ]);
}

/** @param {Network} net @param {Emphasis} highlight @returns {void} */
function renderLegend(net, { legs = [], links = [], cut = [], gentle }) {
  const steps = [["use1", "<" + shareText(useSteps[0])], ...useSteps.map((step) => ["use" + useLevel(step), "≥" + shareText(step)])];
  const keys = [
    ["use0", "idle"], ...(net.data.inferred ? [["use2", "in use"]] : steps),
    ...Object.keys(legTitles).filter((role) => legs.some((leg) => leg.role === role)).map((role) => [role, legTitles[role].toLowerCase()]),
    ...(gentle && links.length > 0 ? [["glow", gentle]] : []),
    ...(cut.length > 0 ? [["cut", "blocks it"]] : []),
  ];
  const marks = [...new Set(net.links.flatMap(marksOf))].sort().map((kind) => {
    const icon = shape("svg", { viewBox: "-9 -9 18 18" });
    icon.append(badge(kind, { x: 0, y: 0 }, 1));
    return element("li", "", icon, kind.toLowerCase());
  });
  byId("legend").replaceChildren(element("li", "", "Reserved"), ...keys.map(([look, text]) => element("li", "", element("i", "key " + look), text)), ...marks);
}
