// What the page says of the thing that was chosen, and what it lights on the map.

/** @type {Question<Explanation>} */
const explanation = new Question();

/** @type {Record<string, string>} */
const legTitles = { path: "Path", backup: "Backup", reverse: "Way back", "reverse-backup": "Backup back", former: "Before" };

/** @param {Leg[]} legs @returns {[string, Content][]} */
function legFacts(legs) {
  const split = pathsOf(legs).length > 1;
  return legs.map((leg) => {
    const figures = [split && bandwidthText(leg.bandwidth), delayText(leg.delay)].filter(Boolean).join(", ");
    const text = element("span", "leg", element("i", "key " + leg.role), model.net.legText(leg), element("span", "soft", ` (${figures})`));
    return [legTitles[leg.role], text];
  });
}

/** @param {Lsp} r @returns {HTMLElement} */
const statusLine = (r) => element("span", "", verdict(r.reason, Boolean(r.message)), r.message && ": " + r.message);

/** @param {Lsp} r @returns {Content} */
function routerLine({ router }) {
  return router && element("span", "", verdict(router.reason, Boolean(router.fault)), router.fault && ": " + router.fault,
    router.color !== undefined && element("span", "soft", ` (SR policy color ${router.color})`));
}

/** @param {Lsp} r @param {Leg[]} legs @returns {[string, Content][]} */
function requestFacts(r, legs) {
  const terms = Object.entries(r.spec).filter(([name]) => !["topology", "ingress", "egress", "bandwidth", "class"].includes(name));
  return [
    ["Status", statusLine(r)], ["Draining", r.draining], ["Router", routerLine(r)],
    ["From → to", !r.legs && endsText(r.spec)],
    ["Bandwidth", r.held === r.asked ? bandwidthText(r.held) : `${bandwidthText(r.held)} of the ${bandwidthText(r.asked)} asked for`],
    ...legFacts(legs),
    ["Last move", r.lastMove], ["Terms", terms.map(([name, value]) => `${name}: ${fieldText(value)}`).join(", ")],
    ["Routed by", r.algorithm], ["Class", r.class],
  ];
}

/** @param {Explanation} answer @returns {Content[]} */
function explanationContent({ paragraphs }) {
  /** @param {string[][]} rows @returns {HTMLElement} */
  const plainTable = ([heads, ...rows]) => element("div", "listing plain", element("table", "",
    element("thead", "", element("tr", "", ...heads.map((head) => element("th", "", capitalized(head.toLowerCase()))))),
    element("tbody", "", ...rows.map((row) => element("tr", "", ...row.map((cell) => element("td", "", cell)))))));
  return paragraphs.flatMap(({ text, rows }) => (rows ? [element("h4", "", text), plainTable(rows)] : [element("p", "", text)]));
}

/** @param {string} id @param {Lsp[]} rows @param {Listing<Lsp>} listing @returns {Content[]} */
const requestsOrNone = (id, rows, listing = requestTab) =>
  (rows.length > 0 ? [element("h3", "", counted(rows.length, "LSP")), table(id, listing, rows)] : [element("p", "soft", "No LSPs.")]);

/** @param {[string, () => void][]} offers @returns {Content} buttons that start trials */
const actions = (offers) => canTry() && element("p", "actions", ...offers.map(([text, action]) => button("action", action, text)));

/** @param {Ends} ends @returns {number[]} */
const endNodes = (ends) => model.net.findNodes([ends.ingress, ends.egress]);

/** @param {string} key @returns {Details | undefined} */
function describeRequest(key) {
  const tried = trialChange(key), r = tried?.after ?? model.byKey.get(key);
  if (!r) return undefined;
  const moves = model.events.filter((e) => e.kind === "lsp" && e.name === key && e.before);
  const past = tried ? undefined : moves.find((e) => String(e.id) === param("event") && e !== moves[0]);
  const now = (past ? past.after : r.legs) ?? [], legs = [...now, ...formerLegs((tried ?? past ?? moves.at(0))?.before, now)];
  const explains = canTry() && !tried;
  explanation.ask("explain", explains ? { key } : undefined, r);
  const { answer } = explanation;
  return {
    title: key,
    highlight: { legs, ends: endNodes(r.spec), cut: r.message ? model.net.findLinks(answer?.cut ?? []) : [] },
    content: [
      tried && element("p", "soft", "As this trial would leave it."),
      past && element("p", "soft", `The paths are those of its move at ${timeText(past)}. `, button("link", () => go({ event: "" }), "Show it as it is now")),
      facts(requestFacts(r, legs)),
      explains && element("section", "explain", element("h3", "", "Explanation"), explanation.progress, ...(answer ? explanationContent(answer) : [])),
    ],
  };
}

/** @param {string} name @returns {Details | undefined} */
function describeClass(name) {
  const c = model.classes.find((other) => className(other) === name);
  return c && {
    title: `Class ${c.name}, ${endsText(c)}`,
    highlight: { legs: model.membersOf(c).flatMap((r) => pathsOf(r.legs)), ends: endNodes(c) },
    content: [
      facts([["Profile", c.profile], ["In use", `${bandwidthText(classUse(c))} of ${bandwidthText(c.demand)}`]]),
      ...requestsOrNone("class", model.membersOf(c)),
    ],
  };
}

/** @param {string} name @returns {Details | undefined} */
function describeLink(name) {
  const { net } = model, l = net.linkByName.get(name), outcome = trialOutcome();
  if (l === undefined) return undefined;
  const link = net.links[l], arcs = net.arcsOfLink[l], groups = link.srlgs ?? [], known = !net.data.inferred;
  /** @param {number} a @returns {boolean} */
  const isOurs = (a) => net.arcs[a].link === l;
  /** @param {Lsp} r @returns {string} */
  const crossing = (r) => (r.legs ?? []).flatMap((leg) =>
    leg.arcs.filter(isOurs).map((a) => net.arcText(a) + (leg.role === "path" ? "" : ` (${leg.role})`))).join(", ");
  /** @param {number} a @returns {[string, Content]} */
  const use = (a) => [net.arcText(a), element("span", "", net.useText(a, model.reserved), known && ", ", known && gauge(model.share(a)),
    outcome && element("span", "soft", ` ${bandwidthText(outcome.after[a])} in this trial`))];
  const rows = model.requests.filter((r) => crosses(r, isOurs)).sort((a, b) => b.held - a.held);
  return {
    title: "Link " + name,
    highlight: { links: [l] },
    content: [
      facts([
        ["State", known && element("span", "", verdict(link.state, link.state !== "Up"), link.cause && ", " + link.cause)],
        ["Drifted", link.drift], ...arcs.map(use),
        ["Traits", known && [delayText(link.delay), ...link.colors ?? [], ...groups.map((group) => "SRLG " + group)].join(" · ")],
      ]),
      actions([
        ["What if it fails?", () => tryFailureOf("link", name)],
        ...groups.map((group) => /** @type {[string, () => void]} */ ([`…or SRLG ${group}?`, () => tryFailureOf("srlg", String(group))])),
      ]),
      ...requestsOrNone("link", rows, { ...requestTab, columns: [...requestTab.columns.slice(0, 3), { title: "Crosses", value: crossing }] }),
    ],
  };
}

/** @param {string} name @returns {Details | undefined} */
function describeNode(name) {
  const { net } = model, n = net.nodeByName.get(name);
  if (n === undefined) return undefined;
  const node = net.nodes[n], links = net.linksOfNode[n];
  const rows = model.requests.filter((r) => r.spec.ingress === name || r.spec.egress === name || crosses(r, (a) => net.arcs[a].to === n));
  const linkButtons = links.map((l) => button("link", () => choose({ kind: "link", name: net.links[l].name }), net.links[l].name));
  return {
    title: "Node " + name,
    highlight: { links, ends: [n] },
    content: [
      facts([
        ["State", !net.data.inferred && verdict(node.state, node.state !== "Up")],
        ["Links", element("span", "names", ...linkButtons, links.length === 0 && "none")],
        ["Place", !node.located && net.nodes.some((other) => other.located) && "guessed, as it has no coordinates"],
      ]),
      actions([["What if it fails?", () => tryFailureOf("node", name)], ["Try a request from here", () => startTrial("request", { "spec.ingress": name })]]),
      ...requestsOrNone("node", rows),
    ],
  };
}

const describers = { lsp: describeRequest, class: describeClass, link: describeLink, node: describeNode };

/** @returns {Emphasis | undefined} what the choice lights, if there is one */
function renderDetails() {
  const panel = byId("details"), choice = chosen(), details = choice && describers[choice.kind](choice.name);
  if (choice?.kind !== "lsp" || !details) explanation.ask("explain", undefined);
  panel.hidden = !choice && Boolean(openTrial());
  if (!choice) {
    const hint = "Click a request to light its path, or a link to list its LSPs. Press / to search.";
    patch(panel, [hint, ...model.status.notes ?? []].map((text) => element("p", "soft", text)));
    return undefined;
  }
  const noun = choice.kind === "lsp" ? "request" : choice.kind;
  const missing = element("p", "soft", model.status.loading ? "Reading…" : `There is no such ${noun} here. It may have been deleted.`);
  const body = element("div", "body", ...details?.content ?? [missing]);
  body.dataset.key = choice.kind + choice.name;
  patch(panel, [element("div", "heading", element("h2", { ariaLive: "polite" }, details?.title ?? choice.name), closeButton("Close", () => choose(undefined))), body]);
  return details?.highlight;
}
