// The map: lanes on a canvas, and over them the paths, marks, nodes and names as SVG. It is
// drawn in the pixels of the screen, so that zooming parts the nodes without swelling lines and names.

/** With more arcs than this in view, a gesture slides the last drawing, which is drawn afresh when it pauses. */
const arcsPerFrame = 600;
const gesturePause = 120; // milliseconds

/** The signs on the badges that mark links, in a box of 10 by 10 round the origin. */
const signs = {
  Down: "M-3-3L3 3M3-3L-3 3",
  Draining: "M0-4V3.5M-3 0.5L0 3.5L3 0.5",
  Drifted: "M-3.5-1.5H3.5M-3.5 1.5H3.5M1.8-4L-1.8 4",
};

/** @param {keyof typeof signs} kind @param {Point} at @param {number} scale @returns {SVGElement} */
function badge(kind, at, scale) {
  const group = shape("g", { class: "badge " + kind, transform: `translate(${pointText(at)}) scale(${scale.toFixed(2)})` });
  group.append(shape("circle", { r: 8 }), shape("path", { d: signs[kind] }));
  return group;
}

/** @param {Link} link @returns {(keyof typeof signs)[]} */
function marksOf(link) {
  const kinds = /** @type {(keyof typeof signs)[]} */ (Object.keys(signs));
  return kinds.filter((kind) => (kind === "Drifted" ? link.drift : link.state === kind));
}

class NetworkMap {
  frame = byId("map");
  canvas = /** @type {HTMLCanvasElement} */ (byId("lanes"));
  viewport = new Viewport(this.frame, () => this.followGesture(), () => this.anchor === undefined);
  net = model.net;
  lanes = new Lanes(this.net);
  labels = new Labels(this.net);
  /** @type {ArrayLike<number>} */
  reserved = [];
  /** @type {Emphasis} */
  highlight = {};
  /** What the last drawing showed, and how. */
  drawn = { scene: "", view: this.viewport.view, arcs: 0 };
  /** @type {Trial["connect"]} */
  connect;
  /** @type {number | undefined} the node that a request is being drawn from */
  anchor;
  nextFrame = 0;
  /** @type {number | undefined} set while a gesture slides the last drawing */
  sliding;

  /** @param {(choice: Choice | undefined) => void} click */
  constructor(click) {
    const { frame, viewport } = this;
    frame.addEventListener("click", (event) => viewport.dragged || click(this.hit(viewport.pointOf(event))));
    frame.addEventListener("pointerdown", (event) => (this.anchor = this.connect && this.nodeAt(viewport.pointOf(event))));
    frame.addEventListener("pointermove", (event) => this.hover(viewport.pointOf(event)));
    frame.addEventListener("pointerleave", () => this.hover(undefined));
    addEventListener("pointerup", (event) => this.drop(viewport.pointOf(event)));
    new ResizeObserver(() => this.draw()).observe(frame);
  }

  /**
   * @param {Network} net @param {ArrayLike<number>} reserved @param {Emphasis} highlight
   * @param {boolean} reveal whether to move the map to what is lit @returns {void}
   */
  show(net, reserved, highlight, reveal) {
    const isNew = net !== this.net;
    if (isNew) this.load(net);
    Object.assign(this, { reserved, highlight });
    const lit = [...this.litNodes()].map((n) => net.nodes[n]), revealing = reveal && lit.length > 0;
    if (revealing) {
      this.viewport.follow(net.nodes);
      this.viewport.reveal(lit, 45 / this.lanes.spacing);
    }
    // Most updates change no lane's colour, and then need no drawing.
    const scene = JSON.stringify(highlight) + net.arcs.map((_, a) => useLevel(net.share(a, reserved))).join("");
    const differs = scene !== this.drawn.scene;
    this.drawn.scene = scene;
    if (isNew || revealing || differs && this.sliding === undefined) this.draw();
  }

  /** @param {Network} net @returns {void} */
  load(net) {
    Object.assign(this, { net, lanes: new Lanes(net), labels: new Labels(net), anchor: undefined });
    byId("nodes").replaceChildren(...net.nodes.map((node) => shape("circle", { "data-name": node.name })));
    this.hover(undefined);
  }

  /** @returns {Set<number>} */
  litNodes() {
    const { legs = [], links = [], cut = [], ends = [] } = this.highlight;
    const arcs = [...legs.flatMap((leg) => leg.arcs), ...[...links, ...cut].map((l) => this.net.arcsOfLink[l][0])];
    return new Set([...ends, ...arcs.flatMap((a) => [this.net.arcs[a].from, this.net.arcs[a].to])]);
  }

  /** @returns {void} */
  followGesture() {
    this.hover(undefined);
    if (this.drawn.arcs <= arcsPerFrame || !this.viewport.moved) {
      this.nextFrame ||= requestAnimationFrame(() => this.draw());
      return;
    }
    const now = this.viewport.view, was = this.drawn.view, k = now.scale / was.scale;
    byId("sheet").style.transform = `translate(${now.x - was.x * k}px, ${now.y - was.y * k}px) scale(${k})`;
    clearTimeout(this.sliding);
    this.sliding = setTimeout(() => this.draw(), gesturePause);
  }

  /** @returns {void} */
  draw() {
    cancelAnimationFrame(this.nextFrame);
    clearTimeout(this.sliding);
    [this.nextFrame, this.sliding] = [0, undefined];
    const { viewport, lanes, net } = this, { screen } = viewport, { ends = [], gentle } = this.highlight;
    viewport.follow(net.nodes);
    lanes.place(viewport.view);
    const arcs = lanes.arcsOn(screen), lit = gentle ? new Set(ends) : this.litNodes(), focused = lit.size > 0 && !gentle, radius = 7 * lanes.size;
    this.drawLanes(arcs, screen, focused);
    this.drawHighlight();
    this.drawMarks();
    this.drawNodes(radius, lit);
    byId("labels").replaceChildren(...this.labels.draw(lanes.at, radius, screen, lit, ends));
    byId("drawing").setAttribute("class", focused ? "focused" : "");
    byId("sheet").style.transform = "";
    Object.assign(this.drawn, { view: viewport.view, arcs: arcs.length });
  }

  /** @param {number[]} arcs @param {Box} screen @param {boolean} focused @returns {void} */
  drawLanes(arcs, screen, focused) {
    const { legs = [], links = [], cut = [] } = this.highlight, picked = new Set([...links, ...cut]);
    const routed = new Set(legs.filter((leg) => leg.role !== "former").flatMap((leg) => leg.arcs.map((a) => this.net.arcs[a].link)));
    // Setting the size also clears the canvas.
    Object.assign(this.canvas, { width: Math.round(screen.width * devicePixelRatio), height: Math.round(screen.height * devicePixelRatio) });
    const pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    this.lanes.paint(pen, arcs, this.reserved, (l) => (!focused || picked.has(l) ? 1 : routed.has(l) ? 0.12 : 0.5));
  }

  /** @returns {void} */
  drawHighlight() {
    const { legs = [], links = [], cut = [], gentle } = this.highlight, { lanes } = this, band = 7 + 16 * lanes.size, full = 2.5 + 3 * lanes.size;
    /** @param {string} look @param {string[]} parts @param {number} width @returns {SVGElement[]} */
    const trace = (look, parts, width) => (parts.length > 0 ? [shape("path", { class: look, d: parts.join(""), "stroke-width": width })] : []);
    /** @param {number[]} some @returns {string[]} */
    const axes = (some) => some.map((l) => lanes.axis(l).line);
    byId("halos").replaceChildren(...trace("glow", axes(links), band), ...trace("cut", axes(cut), band));
    const layers = ["former", "reverse-backup", "backup", "reverse", "path"].flatMap((role) => {
      const arcs = [...new Set(legs.filter((leg) => leg.role === role).flatMap((leg) => leg.arcs))];
      // A former path and a reverse one share links with the path, so they run beside it.
      const back = role.startsWith("reverse"), aside = back ? 1.5 * full + 2 : role === "former" ? full + (gentle ? 4 : 2) : 0;
      const curves = arcs.map((a) => lanes.curve(a, aside)), width = full * (back ? 0.4 : role === "path" ? 1 : 0.7);
      const heads = role === "former" ? [] : curves.flatMap((c) => [c.barb(width, 1), c.barb(width, -1)]).filter((points) => points.length > 0);
      return [...trace(role, curves.map((c) => c.line), width), ...trace("arrow", heads.map((points) => `M${points.map(pointText).join("L")}Z`), 0)];
    });
    byId("routes").replaceChildren(...layers);
  }

  /** @returns {void} */
  drawMarks() {
    const scale = 0.55 + 0.5 * this.lanes.size;
    byId("marks").replaceChildren(...this.net.links.flatMap((link, l) => marksOf(link).map((kind, k) => {
      const axis = this.lanes.axis(l);
      return badge(kind, axis.at(axis.length / 2 + 18 * scale * k), scale);
    })));
  }

  /** @param {number} radius @param {Set<number>} lit @returns {void} */
  drawNodes(radius, lit) {
    const { ends = [] } = this.highlight, { nodes } = this.net, geographic = nodes.some((node) => node.located);
    byId("nodes").setAttribute("stroke-width", (2.2 * this.lanes.size).toFixed(2));
    [...byId("nodes").children].forEach((dot, n) => {
      const end = ends.includes(n), marked = end || nodes[n].state !== "Up";
      const looks = ["node", nodes[n].state, geographic && !nodes[n].located && "guessed", lit.has(n) && "lit", end && "end"];
      dot.setAttribute("class", looks.filter(Boolean).join(" "));
      dot.setAttribute("cx", this.lanes.at[n].x.toFixed(1));
      dot.setAttribute("cy", this.lanes.at[n].y.toFixed(1));
      dot.setAttribute("r", (marked ? Math.max(5, radius) : radius).toFixed(1));
    });
  }

  /** @param {Point} point @returns {number | undefined} */
  nodeAt(point) {
    return nearest(this.lanes.at.map((p) => Math.hypot(p.x - point.x, p.y - point.y)), (this.connect ? 10 : 2) + 9 * this.lanes.size);
  }

  /** @param {Point} point @returns {Choice | undefined} */
  hit(point) {
    if (this.sliding !== undefined || this.nextFrame) this.draw();
    const n = this.nodeAt(point);
    if (n !== undefined) return { kind: "node", name: this.net.nodes[n].name };
    const l = nearest(this.net.links.map((_, link) => this.lanes.axis(link).distance(point)), 4 + 7 * this.lanes.size);
    return l === undefined ? undefined : { kind: "link", name: this.net.links[l].name };
  }

  /** Shows what lies under the pointer, or the request that it is drawing. @param {Point | undefined} point @returns {void} */
  hover(point) {
    const tip = byId("tip"), { net, lanes, anchor } = this;
    const panning = this.sliding !== undefined || this.viewport.fingers.size > 0 && anchor === undefined;
    const choice = point && !panning ? this.hit(point) : undefined, l = choice?.kind === "link" ? net.linkByName.get(choice.name) : undefined;
    const band = point && anchor !== undefined ? `M${pointText(lanes.at[anchor])}L${pointText(point)}` : "";
    byId("band").setAttribute("d", band);
    byId("hover").setAttribute("d", l === undefined || band ? "" : lanes.axis(l).line);
    this.frame.classList.toggle("pointing", Boolean(choice));
    tip.hidden = !choice;
    if (!point || !choice) return;
    const lines = l === undefined ? [] : net.arcsOfLink[l].map((a) => `${net.arcText(a)}: ${net.useText(a, this.reserved)}`);
    const marks = l === undefined ? "" : marksOf(net.links[l]).join(", ");
    patch(tip, [element("b", "", choice.name, marks && ` (${marks})`), ...lines.map((line) => element("div", "", line))]);
    const { width, height } = this.viewport.screen;
    tip.style.left = Math.max(0, Math.min(point.x + 14, width - tip.offsetWidth - 4)) + "px";
    tip.style.top = (point.y + tip.offsetHeight + 20 > height ? point.y - tip.offsetHeight - 10 : point.y + 16) + "px";
  }

  /** Ends the drawing of a request. @param {Point} point @returns {void} */
  drop(point) {
    const from = this.anchor, to = this.nodeAt(point);
    if (from === undefined) return;
    this.anchor = undefined;
    this.hover(undefined);
    if (to !== undefined && to !== from) this.connect?.(this.net.nodes[from].name, this.net.nodes[to].name);
  }
}

/** @param {number[]} distances @param {number} reach @returns {number | undefined} the index of the least, if that is within reach */
function nearest(distances, reach) {
  const least = Math.min(...distances);
  return least <= reach ? distances.indexOf(least) : undefined;
}
