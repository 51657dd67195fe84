// Figures and names as text.

/** @param {number} value @param {string[]} units @returns {string} */
function scaled(value, units) {
  let power = 0;
  for (; value >= 999.95 && power < units.length - 1; power++) value /= 1000;
  return Number(value.toPrecision(4)) + units[power];
}

/** @param {number} bits @returns {string} */
const bandwidthText = (bits) => scaled(bits, ["", "k", "M", "G", "T", "P", "E"]);
/** @param {number} nanoseconds @returns {string} */
const delayText = (nanoseconds) => (nanoseconds ? scaled(nanoseconds, [" ns", " µs", " ms", " s"]) : "0 ms");
/** @param {number} share @returns {string} */
const shareText = (share) => (share > 0 && share < 0.01 ? "<1" : Math.floor(100 * share + 1e-9)) + "%";
/** @param {number} n @returns {string} */
const countText = (n) => n.toLocaleString("en");
/** @param {number} n @param {string} noun @returns {string} */
const counted = (n, noun) => `${countText(n)} ${noun}${n === 1 ? "" : "s"}`;
/** @param {Ends} ends @returns {string} */
const endsText = (ends) => ends.ingress + " → " + ends.egress;
/** @param {string} text @returns {string} */
const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} text @returns {string} the text without case and accents, for searching */
const folded = (text) => (/^[ -~]*$/.test(text) ? text : text.normalize("NFD").replace(/\p{M}/gu, "")).toLowerCase();

/** @param {unknown} value @returns {string} a field of a spec, much as YAML has it on one line */
function fieldText(value) {
  if (Array.isArray(value)) return `[${value.map(fieldText).join(", ")}]`;
  if (value && typeof value === "object") return `{${Object.entries(value).map(([name, v]) => `${name}: ${fieldText(v)}`).join(", ")}}`;
  return String(value);
}

/** The shares at which the colours after those for idle and lightly used begin. */
const useSteps = [0.25, 0.5, 0.75, 0.9];
/** @param {number} share @returns {number} from 0 for idle to 5 */
const useLevel = (share) => (share > 0 ? 1 + useSteps.filter((step) => share >= step).length : 0);

/** @param {number} share @returns {HTMLElement} */
function gauge(share) {
  const fill = element("i", "use" + useLevel(share));
  fill.style.width = Math.min(100, 100 * share) + "%";
  return element("span", "share", shareText(share), element("span", "gauge", fill));
}

/** @param {string} text @param {boolean} bad @returns {HTMLElement} a verdict, which a shape tells apart as well as a colour */
function verdict(text, bad) {
  // A reason such as WaitingForProfile may break between its words.
  const words = text.split(/(?<=[a-z])(?=[A-Z])/).flatMap((word, i) => [i > 0 && element("wbr", ""), word]);
  return element("span", bad ? "verdict bad" : "verdict good", ...words);
}
