// The live page's two ways of talking to `trunkline ui`: a stream of updates, and questions.

const retryAfter = 1000; // milliseconds
/** The server sends something every five seconds, so a longer silence is a dead connection. */
const longestSilence = 20000;
/** A browser allows a server only six connections, so a hidden page gives its own up. */
const hiddenGrace = 5000;
const quickAnswer = 300;

class Stream {
  /** @type {EventSource | undefined} */
  source;
  /** The topology that was asked for, which is empty for the server's choice. */
  asked = "";
  /** The server's choice, once that is known. */
  usual = "";
  lost = false;
  timer = 0;
  hiding = 0;

  /** @param {(update: Update) => void} receive */
  constructor(receive) {
    this.receive = receive;
    document.addEventListener("visibilitychange", () => {
      if (!isLive) return;
      clearTimeout(this.hiding);
      if (!document.hidden && !this.source) this.open();
      if (document.hidden) this.hiding = setTimeout(() => this.close(), hiddenGrace);
    });
  }

  /** Switches to the topology that the address names, if that is another. @returns {void} */
  followAddress() {
    if ((param("topology") || this.usual) !== (this.asked || this.usual)) this.open();
  }

  /** @returns {void} */
  open() {
    this.close();
    this.asked = param("topology");
    this.source = new EventSource("api/watch?" + new URLSearchParams({ topology: this.asked }));
    this.source.onerror = () => this.fail();
    this.source.onmessage = (message) => {
      /** @type {Update} */
      const update = JSON.parse(message.data);
      this.lost = false;
      if (!this.asked) this.usual = update.topology;
      this.after(longestSilence, () => this.fail());
      this.receive(update);
    };
  }

  /** @returns {void} */
  close() {
    clearTimeout(this.timer);
    this.source?.close();
    this.source = undefined;
  }

  /** @returns {void} */
  fail() {
    this.close();
    this.lost = true;
    this.after(retryAfter, () => this.open());
    render();
  }

  /** @param {number} delay @param {() => void} action @returns {void} */
  after(delay, action) {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, delay);
  }
}

/**
 * The latest question of one sort, and its answer. Another question cancels it.
 * @template Answer
 */
class Question {
  key = "";
  /** @type {Answer | undefined} */
  answer;
  error = "";
  /** The model's revision when it was asked. */
  revision = 0;
  cancel = new AbortController();
  /** Whether the answer came so quickly that it is worth keeping up to date. */
  quick = false;
  refreshing = false;

  /**
   * Asks, unless this was the last question. The page is rendered again when the answer comes.
   * @param {string} path @param {object | undefined} body undefined asks nothing
   * @param {unknown} context what else makes it a new question @returns {void}
   */
  ask(path, body, context = "") {
    const ready = body && !model.status.loading;
    const key = ready ? JSON.stringify([path, body, context, model.status.topology, model.net.data.shape]) : "";
    if (key !== this.key) {
      this.cancel.abort();
      Object.assign(this, { key, answer: undefined, error: "", quick: false, refreshing: false, cancel: new AbortController() });
      if (ready) this.send(path, body, this.cancel.signal);
    } else if (ready && this.quick && !this.refreshing && this.revision !== model.revision) {
      const { signal } = this.cancel;
      this.refreshing = true;
      setTimeout(() => this.send(path, body, signal), retryAfter);
    }
  }

  /** @param {string} path @param {object} body @param {AbortSignal} signal @returns {Promise<void>} */
  async send(path, body, signal) {
    /** @type {Answer & {error?: string} | {error: string}} */
    let reply;
    const began = performance.now(), { revision } = model;
    try {
      const url = `api/${path}?${new URLSearchParams({ topology: model.status.topology })}`;
      const response = await fetch(url, { method: "POST", body: JSON.stringify(body), signal });
      reply = response.ok ? await response.json() : { error: await response.text() };
    } catch {
      reply = { error: "trunkline ui does not answer" };
    }
    if (signal.aborted) return;
    const quick = performance.now() - began < quickAnswer;
    Object.assign(this, { answer: reply.error ? undefined : reply, error: reply.error ?? "", revision, quick, refreshing: false });
    render();
  }

  /** @returns {void} */
  askAgain() {
    this.key = "";
    render();
  }

  /** @returns {Content} what there is to say beside the answer, or in its place */
  get progress() {
    const again = button("link", () => this.askAgain(), "Ask again");
    if (this.error) return element("div", { className: "refusal", role: "alert" }, ...this.error.split("\n").map((line) => element("p", "", line)), again);
    if (!this.answer) return Boolean(this.key) && element("p", { className: "soft working", role: "status" }, "Working it out…");
    return !this.quick && this.revision !== model.revision && element("p", "soft", "The network has changed since this was worked out. ", again);
  }
}
