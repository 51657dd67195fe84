// Joins the parts. The page is a function of the model and the address: whatever
// changes either calls render, which brings every part up to date.

/** @type {?Update} a report's data, or null on the live page */
const recorded = JSON.parse(byId("model").textContent ?? "");
const isLive = !recorded;

/** The choice that the map last moved to, or needs not move to because it was clicked there. */
let revealed = "";
let renderDue = 0;

const map = new NetworkMap((choice) => {
  const pick = openTrial()?.pick;
  if (pick && choice) return pick(choice);
  revealed = JSON.stringify(choice);
  choose(choice);
});

const stream = new Stream((update) => {
  if (update.topology !== model.status.topology) {
    map.viewport.reset();
    glowing = [];
  }
  model.apply(update);
  startGlow(update);
  renderDue ||= requestAnimationFrame(render);
});

/** @returns {void} */
function render() {
  cancelAnimationFrame(renderDue);
  renderDue = 0;
  if (isLive) {
    stream.followAddress();
    askTrial();
    renderTrial();
    renderTimeline();
  }
  renderTitle();
  renderTotals();
  renderBanners();
  if (!openTrial()) renderLists();
  renderMap(renderDetails());
}

/** @param {Emphasis | undefined} ofChoice @returns {void} */
function renderMap(ofChoice) {
  const trial = openTrial(), outcome = trialOutcome(), { net, reserved } = sceneOfTrial();
  const highlight = ofChoice ?? trial?.highlight(outcome) ?? latestMoves();
  const subject = ofChoice ? JSON.stringify(chosen()) : outcome?.request ? trialQuestion.key : "";
  renderLegend(net, highlight);
  map.connect = trial?.connect;
  map.show(net, reserved, highlight, subject !== "" && subject !== revealed);
  revealed = subject;
}

/** @param {KeyboardEvent} event @returns {void} */
function takeShortcut(event) {
  const typing = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
  if (event.key === "Escape" && chosen()) choose(undefined);
  else if (event.key === "Escape" && openTrial() && !typing) startTrial("");
  else if (event.key === "/" && !typing && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    (openTrial() ? byId("trial").querySelector("input") : byId("search"))?.focus();
  }
}

const darkSystem = matchMedia("(prefers-color-scheme: dark)");
darkSystem.addEventListener("change", () => map.draw());
byId("theme").addEventListener("click", () => {
  const { dataset } = document.documentElement;
  dataset.theme = (dataset.theme ? dataset.theme === "dark" : darkSystem.matches) ? "light" : "dark";
  map.draw();
});
byId("search").addEventListener("input", (event) => {
  byId("rows").scrollTop = 0;
  go({ q: valueOf(event) }, "replaceState");
});
addEventListener("keydown", takeShortcut);

byId("timeline").hidden = !isLive;
if (recorded) model.apply(recorded);
else stream.open();
render();
