// The map. It is drawn in the pixels of the screen, so that zooming parts the
// nodes without swelling lines and names.

/** @typedef {{path: number[], backup: number[], halo: number[], ends: number[]}} Highlight Arcs to draw over, arcs to underlay, and nodes to fill. */

/** @typedef {{line: string, barb: (width: number, side?: number) => string}} Curve */

/** @type {Highlight} */
const unlit = { path: [], backup: [], halo: [], ends: [] };

class NetworkMap {
  svg = byId("map");
  halo = Object.assign(shape(this.svg, "g", ""), { id: "halo" });
  linkLayer = Object.assign(shape(this.svg, "g", ""), { id: "links" });
  routeLayer = Object.assign(shape(this.svg, "g", ""), { id: "routes" });
  nodeLayer = Object.assign(shape(this.svg, "g", ""), { id: "nodes" });
  labelLayer = Object.assign(shape(this.svg, "g", ""), { id: "labels" });
  /** A node is drawn at its place times scale, plus x and y. */
  view = { scale: 1, x: 0, y: 0 };
  wholeScale = 1;
  highlight = unlit;
  /** @type {Set<number>} */
  litNodes = new Set();
  frame = 0;
  dragged = false;

  /** @param {(choice: ?Choice) => void} choose */
  constructor(choose) {
    /** @type {Map<EventTarget, Choice>} */
    this.targets = new Map();
    this.links = this.buildLinks();
    const geographic = model.nodes.some((node) => node.located);
    this.nodes = model.nodes.map((node, index) => {
      const dot = shape(this.nodeLayer, "circle", `node ${node.state}${geographic && !node.located ? " guessed" : ""}`);
      shape(dot, "title", "").textContent = printable(node.name);
      this.targets.set(dot, { kind: "node", index });
      return dot;
    });
    const lengths = model.arcs.map((a) => Math.hypot(model.nodes[a.from].x - model.nodes[a.to].x, model.nodes[a.from].y - model.nodes[a.to].y));
    this.spacing = Math.min(lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 1, 1 / Math.sqrt(model.nodes.length));

    this.svg.addEventListener("click", (event) => {
      const hit = event.composedPath().find((target) => this.targets.has(target));
      if (!this.dragged) choose((hit && this.targets.get(hit)) ?? null);
    });
    this.listen();
    this.fit();
    new ResizeObserver(() => this.fit()).observe(byId("canvas"));
  }

  /** @returns {{group: SVGElement, reach: SVGElement, lanes: SVGElement[][], bow: number, weight: number}[]} */
  buildLinks() {
    const widest = Math.max(1, ...model.links.map((link) => link.capacity));
    const links = model.links.map((link, index) => {
      const group = shape(this.linkLayer, "g", "link"), reach = shape(group, "path", "reach");
      shape(group, "title", "").textContent = [link.name, ...arcsOfLink[index].map((a) =>
        `${arcText(a)}: ${bandwidthText(model.arcs[a].used)} of ${bandwidthText(link.capacity)}`)].map(printable).join("\n");
      this.targets.set(group, { kind: "link", index });
      const lanes = arcsOfLink[index].map((a) => {
        const lane = shape(group, "g", `${useClass(arcShare(a))} ${link.state}`);
        return [shape(lane, "path", "lane"), shape(lane, "path", "barb")];
      });
      return { group, reach, lanes, bow: 0, weight: 0.4 + 0.6 * Math.sqrt(link.capacity / widest) };
    });
    // Links between the same two nodes bow out to either side.
    const firstArcs = arcsOfLink.map((arcs) => model.arcs[arcs[0]]);
    for (const bundle of Map.groupBy(firstArcs, (a) => `${Math.min(a.from, a.to)} ${Math.max(a.from, a.to)}`).values()) {
      bundle.forEach((a, k) => (links[a.link].bow = (k - (bundle.length - 1) / 2) * Math.sign(a.to - a.from)));
    }
    for (const l of indices(links).sort((a, b) => linkShare(a) - linkShare(b))) this.linkLayer.append(links[l].group);
    return links;
  }

  /** @returns {void} */
  listen() {
    /** @type {Map<number, Point>} */
    const fingers = new Map();
    let travel = 0;
    /** @param {MouseEvent} event @returns {Point} */
    const place = (event) => {
      const box = this.svg.getBoundingClientRect();
      return { x: event.clientX - box.x, y: event.clientY - box.y };
    };
    this.svg.addEventListener("pointerdown", (event) => {
      if (event.button === 0) fingers.set(event.pointerId, place(event));
      [travel, this.dragged] = [0, false];
    });
    addEventListener("pointermove", (event) => {
      const from = fingers.get(event.pointerId), to = place(event);
      if (!from) return;
      const other = [...fingers.values()].find((finger) => finger !== from);
      fingers.set(event.pointerId, to);
      travel += Math.hypot(to.x - from.x, to.y - from.y);
      this.dragged = travel > 4;
      if (other) this.zoom(Math.hypot(to.x - other.x, to.y - other.y) / Math.max(1, Math.hypot(from.x - other.x, from.y - other.y)), other);
      else this.pan(to.x - from.x, to.y - from.y);
    });
    addEventListener("pointerup", (event) => fingers.delete(event.pointerId));
    addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
    this.svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), place(event));
    }, { passive: false });

    /** @type {Record<string, () => void>} */
    const keys = {
      "+": () => this.zoom(1.6), "=": () => this.zoom(1.6), "-": () => this.zoom(1 / 1.6), 0: () => this.fit(),
      ArrowLeft: () => this.pan(60, 0), ArrowRight: () => this.pan(-60, 0), ArrowUp: () => this.pan(0, 60), ArrowDown: () => this.pan(0, -60),
    };
    this.svg.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["zoom-fit", "0"]]) byId(id).addEventListener("click", keys[key]);
  }

  /** @returns {Box} */
  get screen() {
    return { x: 0, y: 0, width: this.svg.clientWidth, height: this.svg.clientHeight };
  }

  /** @param {number} dx @param {number} dy @returns {void} */
  pan(dx, dy) {
    this.view.x += dx;
    this.view.y += dy;
    this.frame ||= requestAnimationFrame(() => this.draw());
  }

  /** @param {number} factor @param {Point} about @returns {void} */
  zoom(factor, about = { x: this.screen.width / 2, y: this.screen.height / 2 }) {
    factor = Math.max(this.wholeScale / 2, Math.min(this.view.scale * factor, this.wholeScale * 2000)) / this.view.scale;
    this.view.scale *= factor;
    this.pan((about.x - this.view.x) * (1 - factor), (about.y - this.view.y) * (1 - factor));
  }

  /** @param {number[]} nodes @param {number} closest @returns {{scale: number, x: number, y: number}} */
  viewOf(nodes, closest) {
    const xs = nodes.map((n) => model.nodes[n].x), ys = nodes.map((n) => model.nodes[n].y), { width, height } = this.screen;
    const left = Math.min(...xs), right = Math.max(...xs), top = Math.min(...ys), bottom = Math.max(...ys);
    const scale = Math.min(Math.max(40, width - 120) / (right - left), Math.max(40, height - 90) / (bottom - top), closest);
    return { scale, x: (width - scale * (left + right)) / 2, y: (height - scale * (top + bottom)) / 2 };
  }

  /** @returns {void} */
  fit() {
    this.view = this.viewOf(indices(model.nodes), 1e4);
    this.wholeScale = this.view.scale;
    this.draw();
  }

  /**
   * Lights some arcs and nodes. With reveal, it moves the map if they are off it or too small to see.
   * @param {Highlight} highlight @param {boolean} reveal @returns {void}
   */
  light(highlight, reveal) {
    this.highlight = highlight;
    const arcs = [...highlight.path, ...highlight.backup, ...highlight.halo].map((a) => model.arcs[a]);
    const links = new Set(arcs.map((arc) => arc.link)), haloed = new Set(highlight.halo.map((a) => model.arcs[a].link));
    this.litNodes = new Set([...highlight.ends, ...arcs.flatMap((arc) => [arc.from, arc.to])]);
    this.svg.classList.toggle("focused", this.litNodes.size > 0);
    this.links.forEach(({ group }, l) => {
      group.classList.toggle("lit", haloed.has(l));
      group.classList.toggle("routed", links.has(l) && !haloed.has(l));
    });
    this.nodes.forEach((dot, n) => {
      dot.classList.toggle("lit", this.litNodes.has(n));
      dot.classList.toggle("end", highlight.ends.includes(n));
    });
    if (reveal && this.litNodes.size > 0) {
      const nodes = [...this.litNodes], { width, height } = this.screen;
      const close = this.viewOf(nodes, Math.max(this.wholeScale, 60 / this.spacing));
      const hidden = nodes.map((n) => this.place(n)).some((p) => p.x < 0 || p.y < 0 || p.x > width || p.y > height);
      if (hidden || close.scale > 2 * this.view.scale) this.view = close;
    }
    this.draw();
  }

  /** @param {number} n @returns {Point} */
  place(n) {
    return { x: model.nodes[n].x * this.view.scale + this.view.x, y: model.nodes[n].y * this.view.scale + this.view.y };
  }

  /** @returns {void} */
  draw() {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    const screen = this.screen, at = model.nodes.map((_, n) => this.place(n));
    // Strokes grow with the room between nodes, up to a point.
    const size = Math.max(0.26, Math.min(Math.sqrt((this.spacing * this.view.scale) / 130), 1)), radius = 7 * size;
    /** @param {number} a @param {number} aside @returns {Curve} */
    const course = (a, aside) => {
      const { link, from, to } = model.arcs[a];
      return curve(at[from], at[to], aside, this.links[link].bow * (a === arcsOfLink[link][0] ? 1 : -1) * (6 + 20 * size));
    };
    this.links.forEach(({ reach, lanes, weight }, l) => {
      const width = Math.max(1, 4.6 * size * weight);
      reach.setAttribute("d", course(arcsOfLink[l][0], 0).line);
      reach.setAttribute("stroke-width", String(2 * width + 6));
      lanes.forEach(([lane, barb], k) => {
        const c = course(arcsOfLink[l][k], lanes.length > 1 ? width / 2 + 0.6 * size : 0);
        lane.setAttribute("d", c.line);
        lane.setAttribute("stroke-width", width.toFixed(2));
        barb.setAttribute("d", c.barb(width));
      });
    });
    /** @param {Element} layer @param {string} look @param {string[]} parts @param {number} width @returns {void} */
    const trace = (layer, look, parts, width) => {
      if (parts.length === 0) return;
      const path = shape(layer, "path", look);
      path.setAttribute("d", parts.join(""));
      path.setAttribute("stroke-width", width.toFixed(2));
    };
    this.halo.replaceChildren();
    trace(this.halo, "", this.highlight.halo.map((a) => course(a, 0).line), 6 + 16 * size);
    this.routeLayer.replaceChildren();
    for (const kind of /** @type {const} */ (["backup", "path"])) {
      const courses = this.highlight[kind].map((a) => course(a, 0)), width = (kind === "path" ? 1 : 0.7) * (2.5 + 3 * size);
      trace(this.routeLayer, kind, courses.map((c) => c.line), width);
      trace(this.routeLayer, "arrow", courses.map((c) => c.barb(width) + c.barb(width, -1)), 0);
    }
    this.nodeLayer.style.setProperty("--ring", (2.2 * size).toFixed(2) + "px");
    this.nodes.forEach((dot, n) => {
      dot.setAttribute("cx", at[n].x.toFixed(1));
      dot.setAttribute("cy", at[n].y.toFixed(1));
      dot.setAttribute("r", (this.highlight.ends.includes(n) ? Math.max(5, radius) : radius).toFixed(1));
    });
    drawLabels(this.labelLayer, at, radius, screen, this.litNodes);
  }
}

/** @param {number} l @returns {number} */
const linkShare = (l) => Math.max(...arcsOfLink[l].map(arcShare));

/**
 * The line from p to q, shifted to its right by aside and bowed by bow, and half an arrowhead for it.
 * @param {Point} p @param {Point} q @param {number} aside @param {number} bow
 * @returns {Curve}
 */
function curve(p, q, aside, bow) {
  const length = Math.hypot(q.x - p.x, q.y - p.y) || 1, ux = (q.x - p.x) / length, uy = (q.y - p.y) / length;
  /** @param {number} along @param {number} right @returns {string} */
  const spot = (along, right) => `${(p.x + ux * along - uy * right).toFixed(1)} ${(p.y + uy * along + ux * right).toFixed(1)}`;
  /** @param {number} along @returns {number} */
  const swell = (along) => aside + 4 * bow * (along / length) * (1 - along / length);
  return {
    line: `M${spot(0, aside)}Q${spot(length / 2, aside + 2 * bow)} ${spot(length, aside)}`,
    barb(width, side = 1) {
      const long = 5 + 2.4 * width, back = length / 2 + 1, tip = back + long;
      if (length < 3 * long) return "";
      return `M${spot(back, swell(back))}L${spot(back, swell(back) + side * (2 + 1.4 * width))}L${spot(tip, swell(tip) + (side * width) / 2)}L${spot(tip, swell(tip))}Z`;
    },
  };
}
