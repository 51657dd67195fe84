// The address holds all that the reader has chosen, after the #, so that it can be
// bookmarked or sent to a colleague, and the browser's Back button undoes a choice.

let address = new URLSearchParams(location.hash.slice(1));

/** @type {Choice["kind"][]} */
const choiceKinds = ["lsp", "class", "link", "node"];

/** @param {string} name @returns {string} */
const param = (name) => address.get(name) ?? "";

/**
 * Changes parts of the address, and the page with it. An empty value removes a part.
 * @param {Record<string, string | string[]>} changes
 * @param {"pushState" | "replaceState"} how
 * @returns {void}
 */
function go(changes, how = "pushState") {
  const next = new URLSearchParams(), kept = Object.fromEntries([...address.keys()].map((name) => [name, address.getAll(name)]));
  for (const [name, values] of Object.entries({ topology: isLive ? model.status.topology : "", ...kept, ...changes })) {
    for (const value of [values].flat().filter(Boolean)) next.append(name, value);
  }
  if (String(next) !== String(address)) history[how](null, "", "#" + String(next).replaceAll("%2F", "/"));
  address = next;
  render();
}

/** @param {(name: string) => boolean} picks @returns {Record<string, string>} the changes that remove some parts */
const without = (picks) => Object.fromEntries([...address.keys()].filter(picks).map((name) => [name, ""]));

/** @returns {Choice | undefined} */
function chosen() {
  const kind = choiceKinds.find((k) => address.has(k));
  return kind && { kind, name: param(kind) };
}

/** @param {Choice | undefined} choice @param {Record<string, string>} also @returns {void} */
function choose(choice, also = {}) {
  go({ ...Object.fromEntries(choiceKinds.map((kind) => [kind, kind === choice?.kind ? choice.name : ""])), event: "", ...also });
}

addEventListener("popstate", () => {
  address = new URLSearchParams(location.hash.slice(1));
  render();
});

/**
 * A field that stands for one part of the address.
 * @param {string} label @param {string} name @param {string} placeholder @param {string} [list] the id of a list of suggestions
 * @returns {HTMLElement}
 */
function textField(label, name, placeholder, list) {
  // A node's name may have spaces at its ends.
  const onchange = (/** @type {Event} */ event) => go({ [name]: list ? valueOf(event) : valueOf(event).trim() });
  const input = element("input", { name, placeholder, value: param(name), autocomplete: "off", spellcheck: false, onchange });
  if (list) input.setAttribute("list", list);
  return element("label", "", label, input);
}

/** @param {string} label @param {string} name @param {string[][]} options @returns {HTMLElement} */
const menuField = (label, name, options) => element("label", "", label, menu(label, options, param(name), (value) => go({ [name]: value })));
