// The trial of a failure: links, nodes and SRLGs that go down together.

const partKinds = ["link", "node", "srlg"];

/** @param {string} kind @returns {string[]} */
const failed = (kind) => address.getAll("fail." + kind);

/** @param {string} kind @param {string} name @returns {void} */
const tryFailureOf = (kind, name) => startTrial("failure", { ["fail." + kind]: name });

/** @param {string} kind @param {string} name @returns {void} */
function toggleFailure(kind, name) {
  const names = failed(kind);
  choose(undefined);
  go({ ["fail." + kind]: names.includes(name) ? names.filter((other) => other !== name) : [...names, name] });
}

/** Takes "link NAME", "node NAME", "SRLG NUMBER", or a name alone. @param {Event} event @returns {void} */
function addFailure(event) {
  const input = /** @type {HTMLInputElement} */ (event.target), text = input.value;
  const guess = model.net.linkByName.has(text) ? "link" : model.net.nodeByName.has(text) ? "node" : /^\d+$/.test(text) ? "srlg" : "link";
  const [, kind = guess, name = text] = text.match(/^(link|node|srlg) (.+)$/i) ?? [];
  input.value = "";
  if (text && !failed(kind.toLowerCase()).includes(name)) toggleFailure(kind.toLowerCase(), name);
}

/** @type {Trial} */
const failureTrial = {
  title: "What if this fails?",
  form() {
    const input = element("input", { name: "part", placeholder: "link, node or SRLG", autocomplete: "off", spellcheck: false, onchange: addFailure });
    input.setAttribute("list", "part-names");
    const chips = partKinds.flatMap((kind) => failed(kind).map((name) => {
      const text = `${kind === "srlg" ? "SRLG" : kind} ${name}`;
      return element("span", "chip", text, closeButton("Restore " + printable(text), () => toggleFailure(kind, name)));
    }));
    return [element("label", "wide", "Click links and nodes on the map, or name one", input), chips.length > 0 && element("div", "wide chips", ...chips)];
  },
  question() {
    const [links, nodes, srlgs] = partKinds.map(failed);
    return links.length + nodes.length + srlgs.length > 0 ? { links, nodes, srlgs: srlgs.map(Number) } : undefined;
  },
  result(outcome) {
    /** @param {string} kind @returns {Content} */
    const tally = (kind) => {
      const hit = outcome.changes.filter((c) => c.kinds.includes(kind)), bandwidth = hit.reduce((sum, c) => sum + (c.after.held || c.after.asked), 0);
      const text = hit.length > 0 ? `${counted(hit.length, "LSP")}, ${bandwidthText(bandwidth)}` : "None";
      return kind === "moved" ? text : verdict(text, hit.length > 0);
    };
    return [
      facts([["Lost", tally("lost")], ["Unprotected", tally("unprotected")], ["Moved", tally("moved")], fullestFact(outcome)]),
      outcome.changes.length > 0 && table("changes", changeListing, outcome.changes),
    ];
  },
  highlight: (outcome) => gainsOf(outcome),
  pick: ({ kind, name }) => toggleFailure(kind, name),
};
