// What is being entered. Each edit waits in the browser's storage until the station has written it to disk.

import { ask, formOf, Refusal, station } from "./api.js";
import { notify } from "./dom.js";

const SAVE_AFTER_MS = 300;
const CHECK_AFTER_MS = 900;
const POLL_MS = { begun: 120, running: 300, idle: 2500 }; // the answer to a hint comes soon
const SLOW_S = 15; // a job that takes longer is checked only on request
const MOST_SEEN = 100;

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const subject = ({ place, table, changes }) => place ?? [table, changes.map(([row, column]) => [row, column])];

export function writeCell(cells, row, column, text) {
  while (cells.length <= row) cells.push([]);
  while (cells[row].length <= column) cells[row].push("");
  cells[row][column] = text;
}

const at = (values, place) => place.reduce((within, step) => within?.[step], values);

function apply(values, { place, value }) {
  let within = values;
  for (const step of place.slice(0, -1)) {
    if (typeof within[step] !== "object") within[step] = {};
    within = within[step];
  }
  if (value === null) delete within[place.at(-1)];
  else within[place.at(-1)] = structuredClone(value);
}

/** Entries that belong to no file yet. Its events are "state", and "values" when the form must be drawn again. */
export class Entries extends EventTarget {
  values = {};
  state = { faults: [] };
  pending = [];

  constructor(key) {
    super();
    this.key = `pending ${station.folder} ${key}`;
    this.pending = this.#stored();
    this.applyPending();
  }

  #stored() {
    return JSON.parse(localStorage.getItem(this.key)) ?? [];
  }

  get(place) {
    return at(this.values, place);
  }

  /** What the form has at a place, which another screen may have changed since. */
  shown(place) {
    return this.get(place);
  }

  /** Null clears the place. */
  set(place, value) {
    this.enqueue({ place, value, seen: [this.shown(place) ?? null] });
    this.applyPending();
  }

  enqueue(edit) {
    const last = this.pending.at(-1);
    const replaces = last && !last.shown && !edit.shown && same(subject(last), subject(edit));
    // The edit that this one replaces may or may not have been written.
    if (replaces && last.seen && edit.seen) edit.seen = [last.seen[0], ...last.seen.slice(1).slice(-MOST_SEEN), ...edit.seen];
    this.keep([...this.pending.slice(0, replaces ? -1 : undefined), { ...structuredClone(edit), id: Math.random() }]);
  }

  /** Beside the edits of any other tab on the same job. */
  keep(pending) {
    const all = [...this.#stored().filter(({ id }) => !this.pending.some((own) => own.id === id)), ...pending];
    this.pending = pending;
    if (all.length) localStorage.setItem(this.key, JSON.stringify(all));
    else localStorage.removeItem(this.key);
  }

  applyPending() {
    for (const edit of this.pending.filter((own) => own.place)) apply(this.values, edit);
  }

  announce(event) {
    this.dispatchEvent(new Event(event));
  }
}

/** A job's file or, with no name, the laboratory's. */
export class Draft extends Entries {
  result = null;
  refused = []; // the pictures of the last run, if it was refused
  offline = false;
  #onScreen = {};
  #turn = Promise.resolve();
  #timers = {};
  #isBehind = false; // the form does not yet show what was changed elsewhere

  static async open(name, signal) {
    const draft = Object.assign(new Draft(name ?? "/lab"), { name, signal });
    await draft.#adopt(await draft.#ask("GET"));
    draft.form = name ? await formOf(draft.state.kind) : draft.state.form;
    await draft.save();
    draft.#redraw();
    draft.#poll();
    window.addEventListener("focus", () => draft.#poll(0), { signal });
    return draft;
  }

  /** Whether the result still answers to what is entered. */
  get current() {
    const isSettled = !this.pending.length && !this.#isBehind;
    return Boolean(this.result && this.state.current && isSettled && !this.state.faults.length);
  }

  shown(place) {
    return at(this.#onScreen, place);
  }

  enqueue(edit) {
    super.enqueue(edit);
    if (edit.place) apply(this.#onScreen, edit);
    this.#after("save", SAVE_AFTER_MS, () => this.save());
    clearTimeout(this.#timers.check);
    this.announce("state");
  }

  /** Each change is a row, a column and its text. `over` is what they overwrite: a cell's text as `seen`, or the table as `shown`. */
  changeTable(table, changes, over) {
    this.enqueue({ table, changes, ...over });
  }

  async table(name) {
    await this.save();
    const unsaved = this.pending.filter((edit) => edit.table === name);
    const { cells } = await ask("GET", "table", { job: this.name, name });
    for (const { changes, whole } of cells ? unsaved : []) {
      if (whole) cells.length = 0;
      changes.forEach((change) => writeCell(cells, ...change));
    }
    return cells;
  }

  save() {
    return this.#inTurn(async () => {
      if (!this.pending.length) return;
      while (this.pending.length) await this.#send(this.pending[0]);
      if (this.name && this.state.seconds < SLOW_S) this.#after("check", CHECK_AFTER_MS, () => this.checkIfNeeded());
    });
  }

  checkIfNeeded() {
    const isUnseen = !this.state.seen; // even a job at fault shows its picture
    if (!this.current && (isUnseen || !this.state.faults.length) && !this.signal.aborted) this.run();
  }

  /** Check the job and, given a language, write its documents: a draft or, with a `filing`, through the register. */
  async run(documentsIn = null, filing = null) {
    const { edition } = this.state;
    await this.save();
    clearTimeout(this.#timers.check);
    await this.#inTurn(async () => {
      if (this.pending.length) return;
      await this.#adopt(await ask("POST", "run", { job: this.name }, { documents_in: documentsIn, edition, filing }));
    });
    this.#poll(POLL_MS.begun);
  }

  /** Any other request that answers with the job's state. */
  async post(path, body) {
    await this.save();
    const state = await ask("POST", path, { job: this.name }, body);
    await this.#inTurn(() => this.#adopt(state));
  }

  async #send(edit) {
    const { changes, seen, shown, whole } = edit;
    let state, refused;
    try {
      state = edit.table
        ? await ask("PATCH", "table", { job: this.name, name: edit.table }, { changes, seen, shown, whole })
        : await this.#ask("PATCH", { edits: [[edit.place, edit.value]], seen });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      notify(error.message);
      [state, refused] = [await this.#ask("GET"), true];
    }
    await this.#adopt(state, edit);
    if (refused) this.#redraw();
  }

  #redraw() {
    this.#isBehind = false;
    this.#onScreen = structuredClone(this.values);
    this.announce("values");
  }

  async #adopt(state, saved) {
    if (state.checked !== this.state.checked) this.result = await ask("GET", "result", { job: this.name });
    if (state.seen !== this.state.seen) this.refused = state.seen ? await ask("GET", "refused", { job: this.name }) : [];
    if (saved) this.keep(this.pending.filter((edit) => edit !== saved));
    this.#isBehind ||= (state.edited ?? state.edition) !== this.state.edition;
    if (saved || !this.pending.length) this.offline = false;
    Object.assign(this, { state, values: structuredClone(state.values) });
    this.applyPending();
    if (this.#isBehind && !saved && !this.pending.length) this.#redraw(); // only now, or it would break into the typing
    this.announce("state");
  }

  #poll(delay = POLL_MS[this.state.running ? "running" : "idle"]) {
    if (this.signal.aborted) return;
    this.#after("poll", delay, async () => {
      await this.save();
      if (!document.hidden) await this.#inTurn(async () => this.#adopt(await this.#ask("GET")));
      this.#poll();
    });
  }

  #ask(method, body) {
    return this.name ? ask(method, "job", { job: this.name }, body) : ask(method, "lab", {}, body);
  }

  /** One request at a time, so that no answer overtakes a later one. What fails is tried again at the next poll. */
  #inTurn(work) {
    this.#turn = this.#turn.then(work).catch((error) => {
      this.offline = error.message;
      this.announce("state");
    });
    return this.#turn;
  }

  #after(name, delay, work) {
    clearTimeout(this.#timers[name]);
    this.#timers[name] = setTimeout(work, delay);
  }
}
