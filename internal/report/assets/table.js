// A table that sorts by any column, and grows on demand so that a long one stays quick.

const rowsAtOnce = 100;
const collator = new Intl.Collator("en", { numeric: true });

/** @type {Map<string, {column?: number, descending?: boolean, shown: number}>} how the reader has set each table */
const tableSettings = new Map();

/**
 * @template Row
 * @param {string} id tells this table's settings from those of others
 * @param {Listing<Row>} listing @param {Row[]} rows @returns {HTMLElement}
 */
function table(id, listing, rows) {
  const settings = tableSettings.get(id) ?? { shown: rowsAtOnce };
  /** @param {Partial<typeof settings>} change @returns {void} */
  const set = (change) => {
    tableSettings.set(id, { ...settings, ...change });
    render();
  };
  const heads = listing.columns.map((column, k) => {
    const sorts = settings.column === k, ariaSort = !sorts ? null : settings.descending ? "descending" : "ascending";
    const sort = () => set({ column: k, descending: sorts ? !settings.descending : column.number, shown: rowsAtOnce });
    return element("th", { className: column.number ? "number" : "", ariaSort }, button("", sort, column.title));
  });
  const order = listing.columns[settings.column ?? -1];
  const lines = (order ? sorted(rows, order, settings.descending) : rows).slice(0, settings.shown).map((row) => tableRow(listing, row));
  // Tab stops at one row, and the arrow keys lead on from there.
  const entry = lines.find((line) => line.className === "chosen") ?? lines.at(0);
  if (entry) entry.tabIndex = 0;
  const left = rows.length - lines.length;
  const whole = element("div", "listing",
    element("table", "", element("thead", "", element("tr", "", ...heads)), element("tbody", { onkeydown: walkRows }, ...lines)),
    left > 0 && button("more", () => set({ shown: settings.shown + rowsAtOnce }), `Show more (${countText(left)} left)`));
  whole.dataset.key = id;
  return whole;
}

/** @template Row @param {Row[]} rows @param {Column<Row>} column @param {boolean} descending @returns {Row[]} */
function sorted(rows, column, descending = false) {
  // The collator puts r9 before r10, but is too slow for a very long table that keeps changing.
  /** @type {(a: string | number, b: string | number) => number} */
  const compare = column.number || rows.length > 5000 ? (a, b) => Number(a > b) - Number(a < b) : (a, b) => collator.compare(String(a), String(b));
  return rows.map((row) => ({ row, key: column.value(row) })).sort((a, b) => (descending ? -1 : 1) * compare(a.key, b.key)).map(({ row }) => row);
}

/** @template Row @param {Listing<Row>} listing @param {Row} row @returns {HTMLElement} */
function tableRow(listing, row) {
  const choice = listing.choice(row), also = listing.also?.(row) ?? {};
  const isChosen = choice && param(choice.kind) === choice.name && Object.entries(also).every(([name, value]) => param(name) === value);
  const cells = listing.columns.map((column) => element("td", column.number ? "number" : "", column.show?.(row) ?? String(column.value(row))));
  const line = element("tr", { className: isChosen ? "chosen" : "", tabIndex: -1, onclick: () => choose(choice, also) }, ...cells);
  line.dataset.key = listing.key(row);
  return line;
}

/** @param {KeyboardEvent} event @returns {void} */
function walkRows(event) {
  const row = /** @type {HTMLElement} */ (event.target), body = row.parentElement;
  const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling, Home: body?.firstElementChild, End: body?.lastElementChild }[event.key];
  if (event.key === "Enter" || event.key === " ") row.click();
  else if (next instanceof HTMLElement) next.focus();
  else return;
  event.preventDefault();
}

/** @template Row @param {string} title @param {(row: Row) => ?number} amount @param {(n: number) => string} text @returns {Column<Row>} */
function amountColumn(title, amount, text = bandwidthText) {
  return { title, number: true, value: (row) => amount(row) ?? -1, show: (row) => (amount(row) === null ? "–" : text(amount(row) ?? 0)) };
}
