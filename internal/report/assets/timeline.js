// The timeline of what has happened since `trunkline ui` started, and the latest moves on the map.

/** How long a new path glows on the map, in milliseconds, and how many may at once. */
const glowTime = 8000, mostGlowing = 12;

/** @type {TimelineEvent[]} */
let glowing = [];

const clock = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const calendar = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short" });

/** @param {TimelineEvent} event @returns {string} with the day, unless that is today */
function timeText(event) {
  const time = new Date(event.time);
  return (time.toDateString() === new Date().toDateString() ? "" : calendar.format(time) + " ") + clock.format(time);
}

/** @param {TimelineEvent} event @returns {string} */
function eventText(event) {
  /** @param {Leg[]} legs @returns {string} */
  const text = (legs) => legs.map((leg) => model.net.legText(leg)).join(" and ");
  const gained = text(formerLegs(event.after, event.before)), left = text(formerLegs(event.before, event.after));
  return [event.detail, gained && "now " + gained, left && "was " + left].filter(Boolean).join("; ");
}

/** @type {Listing<TimelineEvent>} */
const eventListing = {
  columns: [
    { title: "Time", value: (event) => event.id, show: timeText },
    { title: "Event", value: (event) => event.what, show: (event) => element("span", "tag " + event.group, event.what) },
    { title: "Of", value: (event) => (event.kind === "lsp" ? "" : event.kind + " ") + event.name },
    { title: "Detail", value: eventText, show: (event) => element("span", { title: printable(eventText(event)) }, eventText(event)) },
  ],
  key: (event) => String(event.id),
  choice: ({ kind, name }) => (kind === "topology" ? undefined : { kind, name }),
  also: (event) => ({ event: String(event.id) }),
};

/** @param {Update} update @returns {void} */
function startGlow(update) {
  const fresh = update.whole ? [] : (update.events ?? []).filter((event) => event.before || event.after).slice(-mostGlowing);
  glowing = update.whole ? [] : [...glowing, ...fresh].slice(-mostGlowing);
  if (fresh.length === 0) return;
  setTimeout(() => {
    const count = glowing.length;
    glowing = glowing.filter((event) => !fresh.includes(event));
    if (glowing.length < count) render();
  }, glowTime);
}

/** @returns {Emphasis} the latest new paths, and the old ones if they are few enough to tell apart */
function latestMoves() {
  const links = glowing.flatMap((event) => pathsOf(event.after)).flatMap((leg) => leg.arcs.map((a) => model.net.arcs[a].link));
  const former = glowing.flatMap((event) => formerLegs(pathsOf(event.before), event.after));
  return { gentle: "new path", links: [...new Set(links)], legs: former.length <= 3 ? former : [] };
}

/** @returns {void} */
function renderTimeline() {
  const words = searchWords(), shown = param("events");
  const found = model.events.filter((event) => words.every((word) => searchText([event.what, event.name, event.detail]).includes(word)));
  /** @param {string} group @returns {TimelineEvent[]} */
  const eventsOf = (group) => found.filter((event) => !group || event.group === group);
  const groups = [["", "All"], ["failure", "Failures"], ["move", "Moves"], ["refusal", "Refusals"]];
  patch(byId("groups"), groups.map(([group, title]) =>
    toggle(group === shown, () => go({ events: group }), title, element("span", "", countText(eventsOf(group).length)))));
  byId("timeline").classList.toggle("quiet", model.events.length === 0);
  const nothing = model.events.length > 0 ? "Nothing matches." : "Nothing has changed since trunkline ui started.";
  patch(byId("events"), [eventsOf(shown).length > 0 ? table("events", eventListing, eventsOf(shown)) : element("p", "empty soft", nothing)]);
}
