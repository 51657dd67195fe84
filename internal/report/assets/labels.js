// Places the names of nodes so that none covers another, or a node.

/** The boxes on the screen that are taken, filed by the cells of a grid. */
class Occupancy {
  /** @type {Map<number, Box[]>} */
  cells = new Map();

  /** @param {Box} box @returns {number[]} */
  keys(box) {
    const side = 48, keys = [];
    for (let x = Math.floor(box.x / side); x * side <= box.x + box.width; x++) {
      for (let y = Math.floor(box.y / side); y * side <= box.y + box.height; y++) keys.push(x * 4096 + y);
    }
    return keys;
  }

  /** @param {Box} box @returns {void} */
  take(box) {
    for (const key of this.keys(box)) {
      const cell = this.cells.get(key) ?? [];
      cell.push(box);
      this.cells.set(key, cell);
    }
  }

  /** @param {Box} a @param {Box} [except] @returns {boolean} */
  isFree(a, except) {
    return !this.keys(a).some((key) => this.cells.get(key)?.some((b) =>
      b !== except && a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height));
  }
}

/** @param {Box} box @param {number} dx @param {number} dy @returns {Box} the box with a margin */
const widened = (box, dx, dy) => ({ x: box.x - dx, y: box.y - dy, width: box.width + 2 * dx, height: box.height + 2 * dy });

/** The names of one network's nodes. */
class Labels {
  /** @param {Network} net */
  constructor(net) {
    this.net = net;
    this.size = net.nodes.length > 30 ? 11 : 13;
    const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
    ruler.font = `600 ${this.size}px ${getComputedStyle(document.body).fontFamily}`;
    this.labels = net.nodes.map((node, n) => {
      const letters = [...printable(node.name)];
      const text = letters.length > 26 ? letters.slice(0, 25).join("") + "…" : letters.join("");
      return { text, angles: this.directions(n), width: ruler.measureText(text).width };
    });
  }

  /** @param {number} n @returns {number[]} the eight directions from a node, first those farthest from its links */
  directions(n) {
    const { nodes, arcs, arcsOfLink, linksOfNode } = this.net;
    const bearings = linksOfNode[n].map((l) => {
      const arc = arcs[arcsOfLink[l][0]], other = nodes[arc.from === n ? arc.to : arc.from];
      return Math.atan2(other.y - nodes[n].y, other.x - nodes[n].x);
    });
    /** @param {number} angle @returns {number} */
    const crowding = (angle) => Math.max(0, ...bearings.map((bearing) => Math.cos(bearing - angle)));
    return [0, 4, 6, 2, 7, 1, 5, 3].map((k) => (k * Math.PI) / 4).sort((a, b) => crowding(a) - crowding(b));
  }

  /**
   * Draws the labels that fit: those of the ends first, then of other lit nodes, then of the best connected.
   * @param {Point[]} at @param {number} radius @param {Box} screen
   * @param {Set<number>} lit @param {number[]} ends @returns {SVGElement[]}
   */
  draw(at, radius, screen, lit, ends) {
    const dots = new Occupancy(), names = new Occupancy(), height = this.size + 4, { linksOfNode } = this.net;
    const shown = [...at.keys()].filter((n) => at[n].x > 0 && at[n].y > 0 && at[n].x < screen.width && at[n].y < screen.height);
    const dotOf = at.map((p) => widened({ ...p, width: 0, height: 0 }, radius, radius));
    for (const n of shown) dots.take(dotOf[n]);
    // In a throng, a few names with air round them tell more than many, even if they cover a dot.
    const air = shown.length > 150 ? 16 : 1;
    /** @param {number} n @returns {number} */
    const rank = (n) => Number(lit.has(n)) + Number(ends.includes(n));
    shown.sort((a, b) => rank(b) - rank(a) || linksOfNode[b].length - linksOfNode[a].length);
    return shown.flatMap((n) => {
      const { text, angles, width } = this.labels[n];
      const boxes = angles.map((angle) => {
        const dx = Math.cos(angle), dy = Math.sin(angle);
        return {
          x: at[n].x + dx * (radius + 4) + ((Math.round(dx) - 1) * width) / 2,
          y: at[n].y + dy * (radius + 3) + ((Math.round(dy) - 1) * height) / 2, width, height,
        };
      }).filter((b) => b.x > 0 && b.y > 0 && b.x + width < screen.width && b.y + height < screen.height && names.isFree(b));
      // A name that is clear of other dots cannot be taken for theirs.
      const clear = boxes.find((b) => dots.isFree(widened(b, 7, 6), dotOf[n])) ?? boxes.find((b) => dots.isFree(b));
      const box = clear ?? (lit.has(n) || linksOfNode[n].length > 3 ? boxes[0] : undefined);
      if (!box) return [];
      const gap = lit.has(n) ? 2 : air;
      names.take(widened(box, 2 * gap, gap));
      const label = shape("text", { class: lit.has(n) ? "lit" : "", x: box.x, y: box.y + this.size, "font-size": this.size });
      label.textContent = text;
      return label;
    });
  }
}
