// Panning and zooming by mouse, fingers and keys.

class Viewport {
  /** @type {View} */
  view = { scale: 1, x: 0, y: 0 };
  wholeScale = 1;
  /** Whether the view is no longer the one that shows everything. */
  moved = false;
  /** Whether the pointer has travelled too far since it went down to make a click. */
  dragged = false;
  /** @type {Map<number, Point>} the pointers that are down */
  fingers = new Map();

  /**
   * @param {HTMLElement} frame @param {() => void} changed
   * @param {() => boolean} mayPan says no while a drag has another purpose
   */
  constructor(frame, changed, mayPan) {
    this.frame = frame;
    this.changed = changed;
    this.followPointers(mayPan);
    this.followKeys();
  }

  /** @returns {Box} */
  get screen() {
    return { x: 0, y: 0, width: this.frame.clientWidth, height: this.frame.clientHeight };
  }

  /** @param {MouseEvent} event @returns {Point} */
  pointOf(event) {
    const box = this.frame.getBoundingClientRect();
    return { x: event.clientX - box.x, y: event.clientY - box.y };
  }

  /** @param {() => boolean} mayPan @returns {void} */
  followPointers(mayPan) {
    const { fingers } = this;
    let travel = 0;
    this.frame.addEventListener("pointerdown", (event) => {
      if (event.button === 0) fingers.set(event.pointerId, this.pointOf(event));
      [travel, this.dragged] = [0, false];
    });
    addEventListener("pointermove", (event) => {
      const from = fingers.get(event.pointerId);
      if (!from) return;
      const to = this.pointOf(event), other = [...fingers.values()].find((finger) => finger !== from);
      fingers.set(event.pointerId, to);
      travel += Math.hypot(to.x - from.x, to.y - from.y);
      this.dragged = travel > 4;
      if (other) this.zoom(Math.hypot(to.x - other.x, to.y - other.y) / Math.max(1, Math.hypot(from.x - other.x, from.y - other.y)), other);
      else if (mayPan()) this.pan(to.x - from.x, to.y - from.y);
    });
    addEventListener("pointerup", (event) => fingers.delete(event.pointerId));
    addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
    this.frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), this.pointOf(event));
    }, { passive: false });
  }

  /** @returns {void} */
  followKeys() {
    /** @type {Record<string, () => void>} */
    const keys = {
      "+": () => this.zoom(1.6), "=": () => this.zoom(1.6), "-": () => this.zoom(1 / 1.6), 0: () => this.reset(),
      ArrowLeft: () => this.pan(60, 0), ArrowRight: () => this.pan(-60, 0), ArrowUp: () => this.pan(0, 60), ArrowDown: () => this.pan(0, -60),
    };
    this.frame.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["zoom-fit", "0"]]) byId(id).addEventListener("click", keys[key]);
  }

  /** @param {number} dx @param {number} dy @returns {void} */
  pan(dx, dy) {
    this.view = { ...this.view, x: this.view.x + dx, y: this.view.y + dy };
    this.moved = true;
    this.changed();
  }

  /** @param {number} factor @param {Point} about @returns {void} */
  zoom(factor, about = { x: this.screen.width / 2, y: this.screen.height / 2 }) {
    const scale = Math.max(this.wholeScale / 2, Math.min(this.view.scale * factor, this.wholeScale * 2000)), shrink = 1 - scale / this.view.scale;
    this.view = { ...this.view, scale };
    this.pan((about.x - this.view.x) * shrink, (about.y - this.view.y) * shrink);
  }

  /** @returns {void} */
  reset() {
    this.moved = false;
    this.changed();
  }

  /** @param {Point[]} places @param {number} closest the largest scale @returns {View} the view that shows them all */
  viewOf(places, closest) {
    const xs = places.map((p) => p.x), ys = places.map((p) => p.y), { width, height } = this.screen;
    const left = Math.min(...xs), right = Math.max(...xs), top = Math.min(...ys), bottom = Math.max(...ys);
    const scale = Math.min(Math.max(40, width - Math.min(140, width / 4)) / (right - left), Math.max(40, height - 70) / (bottom - top), closest);
    return { scale, x: (width - scale * (left + right)) / 2, y: (height - scale * (top + bottom)) / 2 };
  }

  /** Keeps all the places in view, until the reader moves it. @param {Point[]} places @returns {void} */
  follow(places) {
    if (places.length === 0) return;
    const whole = this.viewOf(places, 1e4);
    this.wholeScale = whole.scale;
    if (!this.moved) this.view = whole;
  }

  /** Moves to some places if they are off the screen or too small to see. @param {Point[]} places @param {number} closest @returns {void} */
  reveal(places, closest) {
    const { width, height } = this.screen, { scale, x, y } = this.view, close = this.viewOf(places, Math.max(this.wholeScale, closest));
    const hidden = places.some((p) => p.x * scale + x < 0 || p.y * scale + y < 0 || p.x * scale + x > width || p.y * scale + y > height);
    if (hidden || close.scale > 2 * scale) [this.view, this.moved] = [close, true];
  }
}
