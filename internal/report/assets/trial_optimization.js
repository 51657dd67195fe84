// The preview of an optimization.

/** @type {Record<string, {aim: string, measure: string, text: (value: number) => string}>} the first is the default */
const objectives = {
  Balance: { aim: "relieve the fullest links", measure: "The fullest link", text: (share) => Number((100 * share).toFixed(1)) + "%" },
  Throughput: { aim: "admit waiting requests", measure: "Bandwidth carried", text: bandwidthText },
  Latency: { aim: "lower the mean delay", measure: "Mean delay", text: (seconds) => delayText(seconds * 1e9) },
  Shortest: { aim: "shorten each path alone", measure: "Mean hops", text: (hops) => String(Number(hops.toFixed(2))) },
};

/** @param {Optimization} o @returns {HTMLElement} */
function optimizationFigures(o) {
  const { measure, text } = objectives[o.objective];
  /** @param {string} term @param {number} value @returns {HTMLElement} */
  const figure = (term, value) => element("div", "", element("b", "", text(value)), element("span", "soft", term));
  return element("div", "", element("h3", "", measure),
    element("div", "figures", figure("before", o.before), figure("after", o.after), figure("proven limit", o.limit)));
}

/** @param {Optimization} o @param {Change[]} changes @returns {HTMLElement} the changes in the order of their first steps */
function stepTable(o, changes) {
  const numbers = Map.groupBy(o.steps.keys(), (i) => `${o.steps[i].namespace}/${o.steps[i].name}`);
  /** @param {Change} c @returns {number[]} */
  const stepsOf = (c) => numbers.get(c.after.key)?.map((i) => i + 1) ?? [];
  /** @type {Column<Change>} */
  const step = { title: "Step", number: true, value: (c) => stepsOf(c)[0] ?? 0, show: (c) => stepsOf(c).join(", ") };
  return table("steps", { ...changeListing, columns: [...changeListing.columns, step] }, sorted(changes, step));
}

/** @type {Trial} */
const optimizationTrial = {
  title: "What would an optimization do?",
  form() {
    const aims = Object.entries(objectives).map(([name, { aim }], i) => [i > 0 ? name : "", `${name}: ${aim}`]);
    return [
      element("div", "double", menuField("Objective", "optimize.objective", aims)),
      textField("Most moves", "optimize.maxMoves", "as configured"), textField("Time limit", "optimize.timeLimit", "10s"),
    ];
  },
  question: () => ({
    objective: param("optimize.objective") || Object.keys(objectives)[0], maxMoves: param("optimize.maxMoves"), timeLimit: param("optimize.timeLimit"),
  }),
  result({ optimization: o, changes }) {
    if (!o) return [];
    const how = `To carry it out, set the Topology's routing.objective to ${o.objective} and its routing.maxMoves to at least ${o.moves}, ` +
      "and give spec.reoptimize a new value.";
    return [
      optimizationFigures(o),
      o.timedOut && element("p", "", "The time limit ended the search. With more time it may come nearer to the limit."),
      o.moves >= o.maxMoves && o.gap > 0 && element("p", "", `It may make only ${counted(o.maxMoves, "move")}. With more it may come nearer to the limit.`),
      ...(changes.length > 0 ? [stepTable(o, changes), element("p", "soft", how)] : [element("p", "", "No LSP would move.")]),
    ];
  },
  highlight: (outcome) => gainsOf(outcome),
};
