// Makes elements, and brings those on the page up to date.

/** @param {string} id @returns {HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Spells out the characters that would hide in a name, or reorder the text round it.
 * @param {string} text @returns {string}
 */
const printable = (text) => text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));

/** @param {Content[]} content @returns {Node[]} */
const toNodes = (content) => content.flatMap((c) => (!c ? [] : typeof c === "string" ? document.createTextNode(printable(c)) : c));

/**
 * Makes an element. Strings become text nodes, so no name is ever parsed as markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties a string is its class
 * @param {...Content} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function element(tag, properties, ...children) {
  const e = document.createElement(tag);
  for (const child of toNodes(children)) e.append(child);
  return Object.assign(e, typeof properties === "string" ? properties && { className: properties } : properties);
}

/** @param {string} className @param {() => void} onclick @param {...Content} children @returns {HTMLButtonElement} */
const button = (className, onclick, ...children) => element("button", { type: "button", className, onclick }, ...children);

/** @param {boolean} pressed @param {() => void} onclick @param {...Content} children @returns {HTMLButtonElement} */
const toggle = (pressed, onclick, ...children) => element("button", { type: "button", ariaPressed: String(pressed), onclick }, ...children);

/** @param {string} ariaLabel @param {() => void} onclick @returns {HTMLButtonElement} */
const closeButton = (ariaLabel, onclick) => element("button", { type: "button", className: "close", ariaLabel, title: ariaLabel, onclick }, "×");

/**
 * @param {string} ariaLabel @param {string[][]} options each a value, and its text if that differs
 * @param {string} value @param {(value: string) => void} change @returns {HTMLSelectElement}
 */
function menu(ariaLabel, options, value, change) {
  const items = options.map(([item, text]) => element("option", { value: item }, text ?? item));
  return element("select", { ariaLabel, value, onchange: (event) => change(valueOf(event)) }, ...items);
}

/** @param {Event} event @returns {string} the value of the field that it happened in */
const valueOf = (event) => /** @type {HTMLInputElement} */ (event.target).value;

/** @param {[string, Content][]} pairs @returns {HTMLElement} a list of those that have a value */
const facts = (pairs) => element("dl", "facts", ...pairs.flatMap(([term, value]) => (value ? [element("dt", "", term), element("dd", "", value)] : [])));

/** @param {string} tag @param {Record<string, string | number>} attributes @returns {SVGElement} */
function shape(tag, attributes) {
  const e = /** @type {SVGElement} */ (document.createElementNS(byId("drawing").namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) e.setAttribute(name, typeof value === "number" ? value.toFixed(1) : value);
  return e;
}

/**
 * Makes an element's children equal to some new ones. It keeps those that it can, so that focus,
 * scrolling, typing and a click that is under way outlive an update. A data-key follows a child that moves.
 * @param {Element} parent @param {Content[]} content @returns {void}
 */
function patch(parent, content) {
  /** @param {?Node} node @returns {string | undefined} */
  const keyOf = (node) => (node instanceof HTMLElement ? node.dataset.key : undefined);
  const children = toNodes(content), wanted = new Set(children.map(keyOf));
  /** @type {Map<string | undefined, Element>} */
  const keyed = new Map();
  for (const old of [...parent.children].filter((child) => keyOf(child) !== undefined)) {
    if (wanted.has(keyOf(old))) keyed.set(keyOf(old), old);
    else old.remove();
  }
  let here = /** @type {?Node} */ (parent.firstChild);
  for (const child of children) {
    const alike = here?.nodeName === child.nodeName && keyOf(here) === undefined;
    const old = keyOf(child) === undefined ? (alike ? here : null) : keyed.get(keyOf(child));
    keyed.delete(keyOf(child));
    const kept = old ?? child;
    if (old) patchNode(old, child);
    if (kept !== here) parent.insertBefore(kept, here);
    here = kept.nextSibling;
  }
  while (here) {
    const next = here.nextSibling;
    parent.removeChild(here);
    here = next;
  }
}

/** @param {Node} old @param {Node} fresh @returns {void} */
function patchNode(old, fresh) {
  if (!(old instanceof HTMLElement && fresh instanceof HTMLElement)) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    // The reader opens and closes a <details>, and the page's policy lets a style be set only as a property.
    if (value === old.getAttribute(name) || name === "open") continue;
    if (name === "style") old.style.cssText = fresh.style.cssText;
    else if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  const { onclick, onchange, onkeydown, onsubmit } = fresh, { value } = /** @type {HTMLInputElement} */ (fresh);
  Object.assign(old, { onclick, onchange, onkeydown, onsubmit });
  patch(old, [...fresh.childNodes]);
  const isField = old instanceof HTMLInputElement || old instanceof HTMLSelectElement;
  if (isField && old !== document.activeElement && old.value !== value) old.value = value;
}
