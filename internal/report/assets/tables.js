// The tables of requests, classes and links. A row is an index into the model.

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: number) => string | number} value what it is sorted by
 * @property {(row: number) => Content} [show] by default, the value
 * @property {boolean} [number]
 */
/** @typedef {{title: string, rows: number[], columns: Column[], words: (row: number) => string, choice: (row: number) => Choice}} Listing */

const rowsAtOnce = 200;
const collator = new Intl.Collator("en", { numeric: true });

/** @param {number} share @returns {HTMLElement} */
function gauge(share) {
  const fill = element("i", useClass(share));
  fill.style.width = Math.min(100, 100 * share) + "%";
  return element("span", "", shareText(share), element("span", "gauge", fill));
}

/** @param {string} title @param {(row: number) => ?number} bits @returns {Column} */
const bandwidthColumn = (title, bits) =>
  ({ title, number: true, value: (row) => bits(row) ?? -1, show: (row) => (bits(row) === null ? "–" : bandwidthText(bits(row) ?? 0)) });
/** @param {string} title @param {(row: number) => number} share @returns {Column} */
const shareColumn = (title, share) => ({ title, number: true, value: share, show: (row) => gauge(share(row)) });
/** @param {{ingress: string, egress: string}} ends @returns {string} */
const endsText = (ends) => ends.ingress + " → " + ends.egress;
/** @param {Lsp} r @returns {HTMLElement} */
const statusOf = (r) => element("span", r.message ? "bad" : "good", r.reason);

const manyNamespaces = model.requests.some((r) => r.namespace !== model.requests[0].namespace);

/** @type {Listing} */
const requestListing = {
  title: "Requests",
  rows: indices(model.requests).sort((a, b) => Number(!model.requests[a].message) - Number(!model.requests[b].message)),
  columns: [
    { title: "Request", value: (i) => (manyNamespaces ? model.requests[i].namespace + "/" : "") + model.requests[i].name },
    { title: "From → to", value: (i) => endsText(model.requests[i]) },
    bandwidthColumn("Bandwidth", (i) => model.requests[i].held || model.requests[i].asked),
    {
      title: "Delay", number: true, value: (i) => pathDelay(model.requests[i].path ?? []),
      show: (i) => (model.requests[i].path ? delayText(pathDelay(model.requests[i].path)) : "–"),
    },
    { title: "Status", value: (i) => model.requests[i].reason, show: (i) => statusOf(model.requests[i]) },
  ],
  words(i) {
    const r = model.requests[i];
    return [r.namespace + "/" + r.name, endsText(r), r.reason, r.held ? "" : "pending", r.class, r.algorithm,
      ...arcsHeld(r).flatMap((a) => [model.links[model.arcs[a].link].name, model.nodes[model.arcs[a].to].name])].join(" ");
  },
  choice: (index) => ({ kind: "request", index }),
};

/** @type {Listing} */
const classListing = {
  title: "Classes",
  rows: indices(model.classes),
  columns: [
    { title: "Class", value: (j) => model.classes[j].name },
    { title: "From → to", value: (j) => endsText(model.classes[j]) },
    bandwidthColumn("Demand", (j) => model.classes[j].demand),
    bandwidthColumn("Allocated", (j) => model.classes[j].allocated),
    shareColumn("In use", (j) => classUse(j) / Math.max(1, model.classes[j].demand)),
  ],
  words: (j) => [model.classes[j].name, model.classes[j].profile, endsText(model.classes[j])].join(" "),
  choice: (index) => ({ kind: "class", index }),
};

/** @param {number} a @returns {Link} */
const linkOf = (a) => model.links[model.arcs[a].link];

/** @type {Listing} */
const linkListing = {
  title: "Links",
  rows: indices(model.arcs).sort((a, b) => arcShare(b) - arcShare(a)),
  columns: [
    { title: "Link", value: (a) => linkOf(a).name },
    { title: "Direction", value: arcText },
    bandwidthColumn("Capacity", (a) => linkOf(a).capacity),
    bandwidthColumn("Reserved", (a) => model.arcs[a].used),
    { ...shareColumn("Use", arcShare), show: (a) => (linkOf(a).state === "Up" ? gauge(arcShare(a)) : element("span", "bad", linkOf(a).state)) },
  ],
  words: (a) => [linkOf(a).name, arcText(a), linkOf(a).state, ...(linkOf(a).colors ?? []), ...(linkOf(a).srlgs ?? [])].join(" "),
  choice: (a) => ({ kind: "link", index: model.arcs[a].link }),
};

/**
 * A table that sorts by any column, and grows on demand so that a long one stays quick.
 * @param {Listing} listing @param {number[]} rows @param {(choice: Choice) => void} choose @returns {HTMLElement}
 */
function table(listing, rows, choose) {
  const body = element("tbody", ""), more = button("more", () => grow());
  /** @param {number} row @returns {HTMLElement} */
  const line = (row) => {
    const choice = listing.choice(row), tr = element("tr", "", ...listing.columns.map((column) =>
      element("td", column.number ? "number" : "", column.show?.(row) ?? String(column.value(row)))));
    tr.tabIndex = 0;
    tr.dataset.choice = choice.kind + choice.index;
    tr.addEventListener("click", () => choose(choice));
    tr.addEventListener("keydown", (event) => event.key === "Enter" && choose(choice));
    return tr;
  };
  /** @returns {void} */
  const grow = () => {
    body.append(...rows.slice(body.childElementCount, body.childElementCount + rowsAtOnce).map(line));
    const left = rows.length - body.childElementCount;
    more.textContent = `Show more (${left.toLocaleString("en")} left)`;
    more.style.display = left ? "" : "none";
  };
  /** @type {HTMLElement[]} */
  const heads = listing.columns.map((column, k) => element("th", column.number ? "number" : "", button("", () => {
    const descending = heads[k].ariaSort ? heads[k].ariaSort === "ascending" : column.number;
    heads.forEach((head) => (head.ariaSort = null));
    heads[k].ariaSort = descending ? "descending" : "ascending";
    rows = rows.map((row) => ({ row, key: column.value(row) })).sort((a, b) =>
      (descending ? -1 : 1) * (column.number ? Number(a.key) - Number(b.key) : collator.compare(String(a.key), String(b.key)))).map((entry) => entry.row);
    body.replaceChildren();
    grow();
  }, column.title)));
  grow();
  return element("div", "listing", element("table", "", element("thead", "", element("tr", "", ...heads)), body), more);
}

/** @param {string} text @returns {string} */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * Sets up the tabs and the search, which narrows all three tables to the rows that hold every word.
 * @param {(choice: Choice) => void} choose @returns {void}
 */
function showTables(choose) {
  const listings = [requestListing, classListing, linkListing], search = /** @type {HTMLInputElement} */ (byId("search"));
  /** @type {string[][]} */
  const texts = listings.map(() => []);
  let open = Math.max(0, listings.findIndex((listing) => listing.rows.length > 0));
  const tabs = listings.map((listing, k) => button("", () => { open = k; refresh(); }, listing.title, element("span", "")));
  /** @returns {void} */
  function refresh() {
    const words = folded(search.value).split(/\s+/).filter(Boolean);
    listings.forEach((listing, k) => {
      const rows = listing.rows.filter((row) => words.every((word) => (texts[k][row] ??= folded(listing.words(row))).includes(word)));
      const count = listing === linkListing ? new Set(rows.map(linkOf)).size : rows.length;
      tabs[k].children[0].textContent = count.toLocaleString("en");
      tabs[k].ariaPressed = String(k === open);
      if (k !== open) return;
      byId("rows").replaceChildren(count ? table(listing, rows, choose) : element("p", "empty soft", words.length ? "Nothing matches." : "There are none."));
      byId("rows").scrollTop = 0;
    });
  }
  byId("tabs").append(...tabs);
  search.addEventListener("input", refresh);
  refresh();
}
