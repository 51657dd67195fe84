// What the page says of the thing that was chosen, and what it lights on the map.

/** @typedef {{title: string, content: Content[], highlight: Highlight}} Details */
/** @typedef {(index: number, choose: (choice: Choice) => void) => Details} Describer */

/** @param {[string, Content | undefined][]} pairs @returns {HTMLElement} */
const facts = (pairs) => element("dl", "", ...pairs.flatMap(([term, value]) => (value ? [element("dt", "", term), element("dd", "", value)] : [])));

/** @param {number[] | undefined} path @returns {string | undefined} */
const pathText = (path) => path && `${pathNodes(path).map((n) => model.nodes[n].name).join(" → ")} (${delayText(pathDelay(path))})`;

/** @param {{ingress: string, egress: string}} ends @returns {number[]} */
const endNodes = (ends) => [ends.ingress, ends.egress].flatMap((name) => nodeByName.get(name) ?? []);

/** @param {number[]} rows @param {(choice: Choice) => void} choose @param {Listing} listing @returns {HTMLElement} */
const requestsOrNone = (rows, choose, listing = requestListing) => (rows.length ? table(listing, rows, choose) : element("p", "soft", "No LSPs."));

/** @type {Record<Choice["kind"], Describer>} */
const describers = {
  request(index) {
    const r = model.requests[index];
    return {
      title: r.namespace + "/" + r.name,
      highlight: { ...unlit, path: r.path ?? [], backup: r.backup ?? [], ends: endNodes(r) },
      content: [facts([
        ["Status", element("span", "", statusOf(r), r.message ? ": " + r.message : "")],
        ["Bandwidth", r.held === r.asked ? bandwidthText(r.held) : `${bandwidthText(r.held)} of the ${bandwidthText(r.asked)} asked for`],
        ["Path", pathText(r.path)], ["Backup", pathText(r.backup)], ["From → to", r.path ? undefined : endsText(r)],
        ["Class", r.class], ["Algorithm", r.algorithm],
      ])],
    };
  },

  class(index, choose) {
    const c = model.classes[index], rows = requestsOfClass[index];
    return {
      title: `Class ${c.name}, ${endsText(c)}`,
      highlight: { ...unlit, path: [...new Set(rows.flatMap((i) => model.requests[i].path ?? []))], ends: endNodes(c) },
      content: [facts([["Profile", c.profile], ["In use", `${bandwidthText(classUse(index))} of ${bandwidthText(c.demand)}`]]), requestsOrNone(rows, choose)],
    };
  },

  link(index, choose) {
    const link = model.links[index], arcs = arcsOfLink[index];
    /** @param {number[] | undefined} path @returns {number | undefined} */
    const crossing = (path) => path?.find((a) => arcs.includes(a));
    /** @type {Column} */
    const direction = {
      title: "Crosses",
      value(i) {
        const onPath = crossing(model.requests[i].path);
        return arcText(onPath ?? crossing(model.requests[i].backup) ?? arcs[0]) + (onPath === undefined ? " (backup)" : "");
      },
    };
    const rows = indices(model.requests).filter((i) => crossing(arcsHeld(model.requests[i])) !== undefined)
      .sort((a, b) => model.requests[b].held - model.requests[a].held);
    const traits = [link.state, delayText(link.delay), ...(link.colors ?? []), ...(link.srlgs ?? []).map((group) => "SRLG " + group)];
    return {
      title: "Link " + link.name,
      highlight: { ...unlit, halo: [arcs[0]] },
      content: [
        element("p", "soft", traits.join(" · ")),
        ...arcs.map((a) => element("p", "", `${arcText(a)}: ${bandwidthText(model.arcs[a].used)} of ${bandwidthText(link.capacity)}, `, gauge(arcShare(a)))),
        requestsOrNone(rows, choose, { ...requestListing, columns: [...requestListing.columns.slice(0, 3), direction] }),
      ],
    };
  },

  node(index, choose) {
    const node = model.nodes[index], links = linksOfNode[index];
    const rows = indices(model.requests).filter((i) =>
      endNodes(model.requests[i]).includes(index) || arcsHeld(model.requests[i]).some((a) => model.arcs[a].to === index));
    const traits = [node.state, links.length + (links.length === 1 ? " link" : " links"), ...(node.located ? [] : ["no coordinates"])];
    return {
      title: "Node " + node.name,
      highlight: { ...unlit, halo: links.map((l) => arcsOfLink[l][0]), ends: [index] },
      content: [element("p", "soft", traits.join(" · ")), requestsOrNone(rows, choose)],
    };
  },
};
