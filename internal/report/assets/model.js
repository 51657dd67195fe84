// What the page knows of one topology, and how an update changes that.

/** A network's data, and the indexes into it. */
class Network {
  /** @param {NetworkData} data */
  constructor(data) {
    this.data = data;
    this.nodes = data.nodes;
    this.links = data.links;
    this.arcs = data.arcs;
    this.nodeByName = new Map(data.nodes.map((node, n) => [node.name, n]));
    this.linkByName = new Map(data.links.map((link, l) => [link.name, l]));
    /** @type {number[][]} */
    this.arcsOfLink = data.links.map(() => []);
    /** @type {number[][]} */
    this.linksOfNode = data.nodes.map(() => []);
    data.arcs.forEach((arc, a) => {
      this.arcsOfLink[arc.link].push(a);
      if (this.arcsOfLink[arc.link].length > 1) return;
      this.linksOfNode[arc.from].push(arc.link);
      this.linksOfNode[arc.to].push(arc.link);
    });
  }

  /** @param {number} a @returns {Link} */
  linkOf(a) {
    return this.links[this.arcs[a].link];
  }

  /** @param {number} a @returns {string} */
  arcText(a) {
    return this.nodes[this.arcs[a].from].name + " → " + this.nodes[this.arcs[a].to].name;
  }

  /** @param {Leg} leg @returns {string} */
  legText(leg) {
    const nodes = leg.arcs.flatMap((a, i) => (i ? [this.arcs[a].to] : [this.arcs[a].from, this.arcs[a].to]));
    return (leg.nodes ?? nodes.map((n) => this.nodes[n].name)).join(" → ");
  }

  /** @param {number} a @param {ArrayLike<number>} reserved @returns {number} */
  share(a, reserved) {
    // Without capacities, all that can be said is whether an arc is used.
    return this.data.inferred ? Math.sign(reserved[a]) * useSteps[0] : reserved[a] / Math.max(1, this.linkOf(a).capacity);
  }

  /** @param {number} a @param {ArrayLike<number>} reserved @returns {string} */
  useText(a, reserved) {
    return bandwidthText(reserved[a]) + (this.data.inferred ? "" : " of " + bandwidthText(this.linkOf(a).capacity));
  }

  /** @param {string[]} names @returns {number[]} those that exist */
  findNodes(names) {
    return names.flatMap((name) => this.nodeByName.get(name) ?? []);
  }

  /** @param {string[]} names @returns {number[]} those that exist */
  findLinks(names) {
    return names.flatMap((name) => this.linkByName.get(name) ?? []);
  }
}

/** The events that are kept of LSPs, and apart from them of the network, as on the server. */
const keptEvents = 5000;

class Model {
  /** @type {Update} the latest update, for what it says of the source */
  status = { topology: "", origin: "", loading: true };
  net = new Network({ shape: "", nodes: [], links: [], arcs: [] });
  /** @type {Map<string, Lsp>} */
  byKey = new Map();
  /** @type {Lsp[]} in the order of their keys */
  requests = [];
  /** @type {string[]} */
  namespaces = [];
  /** @type {TrafficClass[]} */
  classes = [];
  /** @type {TimelineEvent[]} the newest first */
  events = [];
  /** The bandwidth that is held on each arc. */
  reserved = new Float64Array();
  /** It grows with every change to what is drawn. */
  revision = 0;

  /** @param {Update} update @returns {void} */
  apply(update) {
    const { network, classes, whole, requests = [], removed = [], events = [], ...status } = update;
    if (whole || status.topology !== this.status.topology) this.clear(network);
    else if (network) this.net = new Network(network);
    this.status = status;
    this.classes = classes ?? this.classes;
    if (requests.length + removed.length > 0) this.replace(requests, removed);
    if (events.length > 0) this.addEvents(events);
    if (network || classes || requests.length + removed.length > 0) this.revision++;
  }

  /** @param {NetworkData} [network] @returns {void} */
  clear(network = { shape: "", nodes: [], links: [], arcs: [] }) {
    Object.assign(this, new Model(), { revision: this.revision + 1 });
    this.net = new Network(network);
    this.reserved = new Float64Array(network.arcs.length);
  }

  /** @param {Lsp[]} requests @param {string[]} removed @returns {void} */
  replace(requests, removed) {
    const added = requests.filter((r) => !this.byKey.has(r.key));
    for (const key of [...removed, ...requests.map((r) => r.key)]) this.book(this.byKey.get(key), -1);
    for (const key of removed) this.byKey.delete(key);
    for (const r of requests) {
      this.byKey.set(r.key, r);
      this.book(r, 1);
    }
    this.requests = this.requests.map((r) => this.byKey.get(r.key)).filter((r) => r !== undefined).concat(added);
    if (added.length + removed.length === 0) return;
    this.requests.sort((a, b) => (a.key < b.key ? -1 : 1));
    this.namespaces = [...new Set(this.requests.map(namespaceOf))];
  }

  /** @param {Lsp | undefined} r @param {number} sign @returns {void} */
  book(r, sign) {
    for (const leg of r?.legs ?? []) {
      for (const a of leg.arcs) this.reserved[a] += sign * leg.bandwidth;
    }
  }

  /** @param {TimelineEvent[]} events @returns {void} */
  addEvents(events) {
    const counts = [0, 0];
    this.events = events.toReversed().concat(this.events).filter((event) => ++counts[Number(event.kind === "lsp")] <= keptEvents);
  }

  /** @param {number} a @returns {number} */
  share(a) {
    return this.net.share(a, this.reserved);
  }

  /** @param {Lsp} r @returns {string} its name, with the namespace if there are several */
  nameOf(r) {
    return this.namespaces.length > 1 ? r.key : r.key.slice(r.key.indexOf("/") + 1);
  }

  /** @param {TrafficClass} c @returns {Lsp[]} */
  membersOf(c) {
    return classMembers().get(classKey(c, c.name)) ?? [];
  }
}

const model = new Model();

/**
 * Keeps a result until the model changes.
 * @template T @param {() => T} compute @returns {() => T}
 */
function perRevision(compute) {
  /** @type {{revision: number, value: T} | undefined} */
  let last;
  return () => {
    if (last?.revision !== model.revision) last = { revision: model.revision, value: compute() };
    return last.value;
  };
}

/** @param {Lsp} r @returns {string} */
const namespaceOf = (r) => r.key.slice(0, r.key.indexOf("/"));
/** @param {Lsp} r @returns {boolean} whether its router lacks its path, other than for a moment or by choice */
const failsOnRouter = ({ router }) => Boolean(router?.fault) && router?.reason !== "Sent" && router?.reason !== "DryRun";
/** @param {Lsp} r @returns {boolean} */
const needsAttention = (r) => Boolean(r.message || r.draining) || failsOnRouter(r);
/** @param {Lsp} r @param {(a: number) => boolean} test @returns {boolean} whether any leg has such an arc */
const crosses = (r, test) => r.legs?.some((leg) => leg.arcs.some(test)) ?? false;
/** @param {Leg[] | undefined} legs @returns {Leg[]} those that carry the traffic */
const pathsOf = (legs) => legs?.filter((leg) => leg.role === "path") ?? [];
/** @param {Leg[] | undefined} legs @returns {number} that of the slowest path */
const delayOf = (legs) => Math.max(0, ...pathsOf(legs).map((leg) => leg.delay));
/** @param {Ends} ends @param {string} name @returns {string} */
const classKey = (ends, name) => `${name}/${ends.ingress.length}/${ends.ingress}/${ends.egress}`;

const classMembers = perRevision(() => Map.groupBy(model.requests, (r) => classKey(r.spec, r.class ?? (r.held ? "" : "default"))));

/**
 * The legs that an LSP left, marked to be drawn as such. A backup counts only if it alone changed.
 * @param {Leg[] | undefined} before @param {Leg[] | undefined} after @returns {Leg[]}
 */
function formerLegs(before = [], after = []) {
  const left = before.filter((old) => !after.some((leg) => leg.role === old.role && String(leg.arcs) === String(old.arcs)));
  return (pathsOf(left).length > 0 ? pathsOf(left) : left).map((leg) => ({ ...leg, role: "former" }));
}
