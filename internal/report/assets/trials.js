// Trials: the server plans a change on a copy of the network, and the map shows before or after.
// This file holds what all trials share. Their forms keep their values in the address.

/** @type {Record<string, Trial>} each by the last part of the server's path for it */
const trials = { failure: failureTrial, request: requestTrial, optimization: optimizationTrial };

/** @type {Question<Outcome>} */
const trialQuestion = new Question();

/** @type {WeakMap<Outcome, Network>} */
const trialNetworks = new WeakMap();

/** @returns {boolean} whether there is a server to plan, and a Topology to plan on */
const canTry = () => isLive && !model.net.data.inferred;

/** @returns {Trial | undefined} */
const openTrial = () => (isLive && Object.hasOwn(trials, param("try")) ? trials[param("try")] : undefined);

/** @returns {Outcome | undefined} the open trial's, if it fits the network on the page */
const trialOutcome = () => (trialQuestion.answer?.network.shape === model.net.data.shape ? trialQuestion.answer : undefined);

/** @param {string} key @returns {Change | undefined} */
const trialChange = (key) => trialOutcome()?.changes.find((change) => change.after.key === key);

/**
 * Opens a trial, or with no name closes it. Each of a trial's fields has a dot in its name in the address.
 * @param {string} name @param {Record<string, string>} fields @returns {void}
 */
function startTrial(name, fields = {}) {
  choose(undefined, { ...without((part) => part.includes(".")), view: "", try: name, ...fields });
  (name ? byId("trial") : byId("map")).focus({ preventScroll: true });
}

/** @returns {void} */
const askTrial = () => trialQuestion.ask("try/" + param("try"), openTrial()?.question());

/** @returns {{net: Network, reserved: ArrayLike<number>}} what the map is to draw */
function sceneOfTrial() {
  const outcome = trialOutcome();
  if (!outcome || param("view") === "before") return { net: model.net, reserved: outcome?.before ?? model.reserved };
  const net = trialNetworks.get(outcome) ?? new Network(outcome.network);
  trialNetworks.set(outcome, net);
  return { net, reserved: outcome.after };
}

/** @param {Outcome | undefined} outcome @returns {Emphasis} the links that would hold more */
function gainsOf(outcome) {
  const arcs = outcome && param("view") !== "before" ? model.net.arcs.filter((_, a) => outcome.after[a] > outcome.before[a]) : [];
  return { gentle: "would carry more", links: [...new Set(arcs.map((arc) => arc.link))] };
}

/** @param {Outcome} outcome @returns {[string, Content]} */
function fullestFact({ before, after }) {
  /** @param {number[]} reserved @returns {number} */
  const fullest = (reserved) => reserved.reduce((best, _, a) => (model.net.share(a, reserved) > model.net.share(best, reserved) ? a : best), 0);
  const was = fullest(before), now = fullest(after);
  return ["Fullest link", before.length > 0 && element("span", "", shareText(model.net.share(was, before)) + " → ",
    gauge(model.net.share(now, after)), element("span", "soft", " " + model.net.arcText(now)))];
}

/** The changes that leave a request with less than it asks for. */
const harms = ["lost", "pending", "refused", "unprotected", "undrained"];

/** @param {Change} change @returns {string} */
function delayChange({ before, after }) {
  const texts = [before, after.legs].map((legs) => (legs ? delayText(delayOf(legs)) : "–"));
  return [...new Set(texts)].join(" → ");
}

/** @type {Listing<Change>} */
const changeListing = {
  columns: [
    { title: "Request", value: (c) => model.nameOf(c.after) },
    { title: "Would be", value: (c) => c.kinds.join(), show: (c) => verdict(c.kinds.join(", "), harms.includes(c.kinds[0])) },
    amountColumn("Bandwidth", (c) => c.after.held || c.after.asked),
    { title: "Delay", number: true, value: (c) => delayOf(c.after.legs) - delayOf(c.before), show: delayChange },
  ],
  key: (c) => c.after.key,
  choice: (c) => ({ kind: "lsp", name: c.after.key }),
};

/** @returns {void} */
function renderTrial() {
  const trial = openTrial(), outcome = trialOutcome(), before = param("view") === "before";
  const offers = canTry() ? Object.entries(trials) : [];
  patch(byId("caption"), [canTry() ? "Try" : "Map"]);
  patch(byId("tries"), offers.map(([name]) =>
    toggle(name === param("try"), () => startTrial(name === param("try") ? "" : name), capitalized(name))));
  patch(byId("views"), outcome ? [toggle(before, () => go({ view: "before" }), "Before"), toggle(!before, () => go({ view: "" }), "After")] : []);
  byId("lists").hidden = Boolean(trial);
  byId("trial").hidden = !trial;
  byId("chart").classList.toggle("trying", Boolean(trial));
  if (!trial) return;
  offerNames();
  /** @param {SubmitEvent} event @returns {void} */
  const onsubmit = (event) => {
    event.preventDefault();
    trialQuestion.askAgain();
  };
  const results = [trialQuestion.progress, ...(outcome ? trial.result(outcome) : []), ...(outcome?.notes ?? []).map((note) => element("p", "soft", note))];
  const body = element("div", "body", element("form", { onsubmit }, ...trial.form()), element("div", { id: "outcome" }, ...results));
  body.dataset.key = param("try");
  patch(byId("trial"), [
    element("div", "heading", element("h2", "", trial.title), element("span", "soft", "The network is not touched"), closeButton("End the trial", () => startTrial(""))),
    body,
  ]);
}

/** @type {Network | undefined} the network whose names the forms suggest */
let offered;

/** @returns {void} */
function offerNames() {
  if (offered === model.net) return;
  offered = model.net;
  const nodes = offered.nodes.map((node) => node.name), groups = new Set(offered.links.flatMap((link) => link.srlgs ?? []));
  const parts = [...offered.links.map((link) => "link " + link.name), ...nodes.map((name) => "node " + name), ...[...groups].map((group) => "SRLG " + group)];
  byId("node-names").replaceChildren(...nodes.map((value) => element("option", { value })));
  byId("part-names").replaceChildren(...parts.map((value) => element("option", { value })));
}
