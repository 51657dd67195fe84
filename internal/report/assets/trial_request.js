// The trial of a request. Each field of its spec is a part of the address, such as spec.maxDelay.

const defaultBandwidth = "1G";

/** @param {string} text @returns {unknown} a number if it is one; anything else is left for the server to refuse */
const asNumber = (text) => (/^-?\d+$/.test(text) ? Number(text) : text);

/** @type {Record<string, (text: string) => unknown>} the fields of the spec that are not plain text */
const specReaders = {
  maxHops: asNumber, setupPriority: asNumber, maxPaths: asNumber,
  bidirectional: (text) => text === "true",
  via: (text) => text.split(",").map((name) => name.trim()).filter(Boolean),
};

/** @param {string} text @returns {HTMLElement} */
function manifestBox(text) {
  const listing = element("pre", { id: "manifest", tabIndex: 0 });
  listing.textContent = text; // it is YAML, which spells out whatever is not printable
  /** @param {MouseEvent} event @returns {Promise<void>} */
  const onclick = async (event) => {
    const pressed = /** @type {HTMLElement} */ (event.currentTarget);
    try {
      await navigator.clipboard.writeText(text);
      pressed.textContent = "Copied";
    } catch {
      getSelection()?.selectAllChildren(byId("manifest"));
      pressed.textContent = "Press Ctrl-C";
    }
  };
  return element("div", "manifest", element("button", { type: "button", className: "action", onclick }, "Copy"), listing);
}

/** @type {Trial} */
const requestTrial = {
  title: "Would this request fit?",
  form: () => [
    element("p", "wide soft", "Drag from one node to another on the map, or name them."),
    textField("From", "spec.ingress", "node", "node-names"), textField("To", "spec.egress", "node", "node-names"),
    textField("Bandwidth", "spec.bandwidth", defaultBandwidth),
    menuField("Protection", "spec.protection", [["", "None"], ["Link"], ["Node"], ["SRLG"]]),
    element("details", "wide", element("summary", "", "More terms"), element("div", "fields",
      textField("Most delay", "spec.maxDelay", "such as 10ms"), textField("Most hops", "spec.maxHops", "any"),
      textField("Via", "spec.via", "node, node"), menuField("Minimize", "spec.minimize", [["", "Default"], ["Delay"], ["Metric"], ["Hops"]]),
      menuField("Direction", "spec.bidirectional", [["", "One way"], ["true", "Both ways"]]), textField("Most paths", "spec.maxPaths", "1"),
      textField("Setup priority", "spec.setupPriority", "7"), textField("Class", "spec.class", "default"),
      textField("Namespace", "metadata.namespace", homeNamespace()), textField("Name", "metadata.name", "from its ends"))),
  ],
  question() {
    const fields = [...address].filter(([name]) => name.startsWith("spec.")).map(([name, text]) => [name.slice("spec.".length), text]);
    const spec = Object.fromEntries(fields.map(([name, text]) => [name, Object.hasOwn(specReaders, name) ? specReaders[name](text) : text]));
    if (!spec.ingress || !spec.egress) return undefined;
    return { namespace: param("metadata.namespace") || homeNamespace(), name: param("metadata.name"), spec: { bandwidth: defaultBandwidth, ...spec } };
  },
  result(outcome) {
    const { request: r, explanation: why, manifest = "", changes } = outcome;
    if (!r || !why) return [];
    const status = element("span", "", verdict(r.message ? r.reason : "It fits", Boolean(r.message)), r.message && ": " + r.message);
    return [
      facts([["Answer", status], ...legFacts(r.legs ?? []), ["Routed by", r.algorithm], ["Class", r.class], fullestFact(outcome)]),
      changes.length > 0 && element("h3", "", "What it would do to others"),
      changes.length > 0 && table("changes", changeListing, changes),
      element("h3", "", "Manifest"), manifestBox(manifest),
      element("section", "explain", element("h3", "", "Explanation"), ...explanationContent(why)),
    ];
  },
  highlight(outcome) {
    const ends = model.net.findNodes([param("spec.ingress"), param("spec.egress")]), r = outcome?.request;
    if (!r || param("view") === "before") return { ends, gentle: "its ends" };
    return { ends, legs: r.legs, cut: r.message ? model.net.findLinks(outcome.explanation?.cut ?? []) : [] };
  },
  pick({ kind, name }) {
    if (kind !== "node") return;
    const startsAnew = !param("spec.ingress") || param("spec.egress") || param("spec.ingress") === name;
    go(startsAnew ? { "spec.ingress": name, "spec.egress": "" } : { "spec.egress": name });
  },
  connect: (from, to) => go({ "spec.ingress": from, "spec.egress": to }),
};

/** @returns {string} the only namespace on the page, if there is just one */
const homeNamespace = () => (model.namespaces.length === 1 ? model.namespaces[0] : "default");
