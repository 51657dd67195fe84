// Places the names of nodes so that none covers another, or a node.

/** @typedef {{x: number, y: number}} Point */
/** @typedef {{x: number, y: number, width: number, height: number}} Box */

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
      if (!this.cells.get(key)?.push(box)) this.cells.set(key, [box]);
    }
  }

  /** @param {Box} a @returns {boolean} */
  isFree(a) {
    return !this.keys(a).some((key) => this.cells.get(key)?.some((b) =>
      a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height));
  }
}

const labelSize = model.nodes.length > 60 ? 11 : 13;
const labelRuler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
labelRuler.font = `600 ${labelSize}px ${getComputedStyle(document.body).fontFamily}`;

/** Each node's label, with the eight directions from the node: first those farthest from its links. */
const labels = model.nodes.map((node, n) => {
  const letters = [...printable(node.name)];
  const text = letters.length > 26 ? letters.slice(0, 25).join("") + "…" : letters.join("");
  const bearings = linksOfNode[n].map((l) => {
    const arc = model.arcs[arcsOfLink[l][0]], other = model.nodes[arc.from === n ? arc.to : arc.from];
    return Math.atan2(other.y - node.y, other.x - node.x);
  });
  /** @param {number} angle @returns {number} */
  const crowding = (angle) => Math.max(0, ...bearings.map((bearing) => Math.cos(bearing - angle)));
  const angles = [0, 4, 6, 2, 7, 1, 5, 3].map((k) => (k * Math.PI) / 4).sort((a, b) => crowding(a) - crowding(b));
  return { text, angles, width: labelRuler.measureText(text).width };
});

/**
 * Draws the labels that fit: those of lit nodes first, then those of the best connected.
 * @param {Element} layer @param {Point[]} at @param {number} radius @param {Box} screen @param {Set<number>} lit
 * @returns {void}
 */
function drawLabels(layer, at, radius, screen, lit) {
  const dots = new Occupancy(), names = new Occupancy(), height = labelSize + 4;
  const shown = indices(at).filter((n) => at[n].x > 0 && at[n].y > 0 && at[n].x < screen.width && at[n].y < screen.height);
  for (const n of shown) dots.take({ x: at[n].x - radius, y: at[n].y - radius, width: 2 * radius, height: 2 * radius });
  names.take({ x: 0, y: 0, width: 48, height: 120 }); // the zoom buttons
  // In a throng, a few names with air round them tell more than many, even if they cover a dot.
  const throng = shown.length > 150, air = throng ? 14 : 1;
  shown.sort((a, b) => Number(lit.has(b)) - Number(lit.has(a)) || linksOfNode[b].length - linksOfNode[a].length);
  layer.replaceChildren();
  for (const n of shown) {
    const { text, angles, width } = labels[n];
    const boxes = angles.map((angle) => {
      const dx = Math.cos(angle), dy = Math.sin(angle);
      return {
        x: at[n].x + dx * (radius + 4) + ((Math.round(dx) - 1) * width) / 2,
        y: at[n].y + dy * (radius + 3) + ((Math.round(dy) - 1) * height) / 2, width, height,
      };
    }).filter((b) => b.x > 0 && b.y > 0 && b.x + width < screen.width && b.y + height < screen.height && names.isFree(b));
    const box = boxes.find((b) => dots.isFree(b)) ?? (lit.has(n) || linksOfNode[n].length > 3 ? boxes[0] : undefined);
    if (!box) continue;
    const gap = lit.has(n) ? 2 : air;
    names.take({ x: box.x - 2 * gap, y: box.y - gap, width: width + 4 * gap, height: height + 2 * gap });
    const label = shape(layer, "text", lit.has(n) ? "lit" : "");
    label.textContent = text;
    label.setAttribute("x", box.x.toFixed(1));
    label.setAttribute("y", (box.y + labelSize).toFixed(1));
    label.setAttribute("font-size", String(labelSize));
  }
}
