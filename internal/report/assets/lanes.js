// The links. Each direction has a lane, on the right of its travel. Lanes are painted
// on a canvas, because thousands of them as elements would make every frame slow.

/** The line from p to q, shifted to its right by aside and bowed by bow. */
class Curve {
  /** @param {Point} p @param {Point} q @param {number} aside @param {number} bow */
  constructor(p, q, aside, bow) {
    this.p = p;
    this.length = Math.hypot(q.x - p.x, q.y - p.y) || 1;
    this.unit = { x: (q.x - p.x) / this.length, y: (q.y - p.y) / this.length };
    this.aside = aside;
    this.bow = bow;
  }

  /** @param {number} along @param {number} right @returns {Point} a point on the curve, or beside it */
  at(along, right = 0) {
    const { p, unit } = this, part = along / this.length, off = right + this.aside + 4 * this.bow * part * (1 - part);
    return { x: p.x + unit.x * along - unit.y * off, y: p.y + unit.y * along + unit.x * off };
  }

  /** @returns {Point[]} the start, control point and end of it as a Bézier curve */
  get points() {
    return [this.at(0), this.at(this.length / 2, this.bow), this.at(this.length)];
  }

  /** @returns {string} */
  get line() {
    const [start, control, end] = this.points.map(pointText);
    return `M${start}Q${control} ${end}`;
  }

  /** @param {number} width @param {number} side @returns {Point[]} half an arrowhead, if there is room for it */
  barb(width, side) {
    const long = 5 + 2.4 * width, back = this.length / 2 + 1, tip = back + long;
    if (this.length < 3.5 * long) return [];
    return [this.at(back), this.at(back, side * (2 + 1.3 * width)), this.at(tip, (side * width) / 2), this.at(tip)];
  }

  /** @param {Point} point @returns {number} about how far it is from the curve */
  distance(point) {
    const along = (point.x - this.p.x) * this.unit.x + (point.y - this.p.y) * this.unit.y;
    const nearest = this.at(Math.max(0, Math.min(along, this.length)));
    return Math.hypot(point.x - nearest.x, point.y - nearest.y);
  }
}

/** @param {Point} p @returns {string} */
const pointText = (p) => `${p.x.toFixed(1)} ${p.y.toFixed(1)}`;

/** @type {Record<string, number[]>} */
const dashes = { Up: [], Draining: [9, 4], Down: [2, 5] };

/** The lanes of one network. */
class Lanes {
  /** @type {Point[]} where the nodes are on the screen */
  at = [];
  /** From about a quarter to 1: strokes grow with the room between nodes, up to a point. */
  size = 1;

  /** @param {Network} net */
  constructor(net) {
    this.net = net;
    const widest = Math.max(1, ...net.links.map((link) => link.capacity));
    this.weights = net.links.map((link) => (net.data.inferred ? 0.7 : 0.4 + 0.6 * Math.sqrt(link.capacity / widest)));
    // Links between the same two nodes bow out to either side.
    this.bows = net.links.map(() => 0);
    const firstArcs = net.arcsOfLink.map((arcs) => net.arcs[arcs[0]]);
    for (const bundle of Map.groupBy(firstArcs, (a) => `${Math.min(a.from, a.to)} ${Math.max(a.from, a.to)}`).values()) {
      bundle.forEach((a, k) => (this.bows[a.link] = (k - (bundle.length - 1) / 2) * Math.sign(a.to - a.from)));
    }
    const lengths = firstArcs.map((a) => Math.hypot(net.nodes[a.from].x - net.nodes[a.to].x, net.nodes[a.from].y - net.nodes[a.to].y));
    /** The usual distance between neighbours, before scaling. */
    this.spacing = Math.min(lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 1, 1 / Math.sqrt(net.nodes.length));
  }

  /** @param {View} view @returns {void} */
  place(view) {
    this.at = this.net.nodes.map((node) => ({ x: node.x * view.scale + view.x, y: node.y * view.scale + view.y }));
    this.size = Math.max(0.26, Math.min(Math.sqrt((this.spacing * view.scale) / 130), 1));
  }

  /** @param {number} a @param {number} aside @returns {Curve} */
  curve(a, aside = 0) {
    const { link, from, to } = this.net.arcs[a], direction = a === this.net.arcsOfLink[link][0] ? 1 : -1;
    return new Curve(this.at[from], this.at[to], aside, this.bows[link] * direction * (6 + 20 * this.size));
  }

  /** @param {number} l @returns {Curve} */
  axis(l) {
    return this.curve(this.net.arcsOfLink[l][0]);
  }

  /** @param {Box} screen @returns {number[]} the arcs that may show on it */
  arcsOn(screen) {
    const margin = 40;
    return [...this.net.arcs.keys()].filter((a) => {
      const p = this.at[this.net.arcs[a].from], q = this.at[this.net.arcs[a].to];
      return Math.max(p.x, q.x) > -margin && Math.min(p.x, q.x) < screen.width + margin &&
        Math.max(p.y, q.y) > -margin && Math.min(p.y, q.y) < screen.height + margin;
    });
  }

  /**
   * Paints some arcs, the fullest on top.
   * @param {CanvasRenderingContext2D} pen @param {number[]} arcs @param {ArrayLike<number>} reserved
   * @param {(l: number) => number} opacity @returns {void}
   */
  paint(pen, arcs, reserved, opacity) {
    const colours = [...byId("palette").children].map((swatch) => getComputedStyle(swatch).color);
    const byLevel = Map.groupBy(arcs, (a) => (this.net.linkOf(a).state === "Down" ? colours.length - 1 : useLevel(this.net.share(a, reserved))));
    colours.forEach((colour, level) => {
      pen.strokeStyle = pen.fillStyle = colour;
      // Idle lanes are thinner and the fullest are wider, for those who cannot tell their colours.
      const stress = level === 0 ? 0.7 : level === useSteps.length + 1 ? 1.4 : 1;
      for (const a of byLevel.get(level) ?? []) {
        pen.globalAlpha = opacity(this.net.arcs[a].link);
        this.paintLane(pen, a, stress);
      }
    });
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} a @param {number} stress @returns {void} */
  paintLane(pen, a, stress) {
    const l = this.net.arcs[a].link, { state } = this.net.links[l], width = stress * Math.max(1, 4.6 * this.size * this.weights[l]);
    const curve = this.curve(a, this.net.arcsOfLink[l].length > 1 ? width / 2 + 0.6 * this.size : 0), [start, control, end] = curve.points;
    pen.lineWidth = width;
    pen.setLineDash(dashes[state]);
    pen.beginPath();
    pen.moveTo(start.x, start.y);
    if (curve.bow) pen.quadraticCurveTo(control.x, control.y, end.x, end.y);
    else pen.lineTo(end.x, end.y);
    pen.stroke();
    const pointed = stress >= 1 || this.net.arcsOfLink[l].length === 1;
    const barb = pointed && state === "Up" && this.size > 0.4 ? curve.barb(width, 1) : [];
    if (barb.length === 0) return;
    pen.beginPath();
    for (const p of barb) pen.lineTo(p.x, p.y);
    pen.fill();
  }
}
