// Joins the map, the tables and the details.

const map = new NetworkMap((choice) => choose(choice, false));

/** @param {?Choice} choice @param {boolean} reveal @returns {void} */
function choose(choice, reveal = true) {
  const panel = byId("details"), key = choice && choice.kind + choice.index;
  for (const row of byId("rows").querySelectorAll("tr")) row.classList.toggle("chosen", row.dataset.choice === key);
  panel.scrollTop = 0;
  if (!choice) {
    const hint = "Click a request to light its path, or a link to list its LSPs. Drag to pan, scroll to zoom.";
    panel.replaceChildren(...[hint, ...model.notes].map((text) => element("p", "soft", text)));
    map.light(unlit, false);
    return;
  }
  const { title, content, highlight } = describers[choice.kind](choice.index, choose);
  const close = button("close", () => choose(null), "×");
  close.ariaLabel = "Close";
  panel.replaceChildren(close, element("h2", "", title), ...content);
  map.light(highlight, reveal);
}

/** @returns {void} */
function showTotals() {
  const bound = model.requests.filter((r) => r.held > 0).length, pending = model.requests.length - bound;
  const down = model.links.filter((link) => link.state === "Down").length;
  /** @param {string} term @param {string | number} value @param {boolean} alarming @returns {HTMLElement} */
  const total = (term, value, alarming = false) =>
    element("div", "", element("dt", "", term), element("dd", alarming ? "bad" : "", value.toLocaleString("en")));
  byId("totals").append(
    total(model.nodes.length === 1 ? "node" : "nodes", model.nodes.length), total(model.links.length === 1 ? "link" : "links", model.links.length),
    down ? total("down", down, true) : "",
    total("bound", bound), total("pending", pending, pending > 0),
    total("reserved", bandwidthText(model.requests.reduce((sum, r) => sum + r.held, 0))),
    total("fullest link", shareText(model.arcs.reduce((most, _, a) => Math.max(most, arcShare(a)), 0))));
}

/** @returns {void} */
function showLegend() {
  const keys = [
    ["use0", "idle"], ["use1", "<" + shareText(useSteps[0])], ...useSteps.map((step) => [useClass(step), "≥" + shareText(step)]),
    ...["Draining", "Down"].filter((state) => model.links.some((link) => link.state === state)).map((state) => ["use0 " + state, state.toLowerCase()]),
    ["path", "path"], ["backup", "backup"],
  ];
  byId("legend").append(element("li", "", "Use by direction"), ...keys.map(([look, text]) => element("li", "", element("i", look), text)));
}

byId("theme").addEventListener("click", () => {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
});
addEventListener("keydown", (event) => event.key === "Escape" && choose(null));

showTotals();
showLegend();
showTables(choose);
choose(null);
