// What is being entered. Each edit waits in the browser's storage until the station has written it to disk.

import { ask, formOf, Refusal, station } from "./api.js";
import { notify } from "./dom.js";

const SAVE_AFTER_MS = 300;
const CHECK_AFTER_MS = 900;
const POLL_MS = { running: 300, idle: 2500 };
const SLOW_S = 15; // a job that takes longer is checked only on request

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Entries that belong to no file yet. Its events are "state", and "values" when the form must be drawn again. */
export class Entries extends EventTarget {
  values = {};
  state = { faults: [] };

  constructor(key) {
    super();
    this.key = `pending ${station.folder} ${key}`;
    this.pending = JSON.parse(localStorage.getItem(this.key)) ?? [];
    this.applyPending();
  }

  get(place) {
    return place.reduce((within, step) => within?.[step], this.values);
  }

  /** Null clears the place. */
  set(place, value) {
    this.enqueue({ place, value });
    this.applyPending();
  }

  enqueue(edit) {
    const last = this.pending.at(-1);
    if (last && same([last.place, last.table], [edit.place, edit.table])) this.pending.pop();
    this.keep([...this.pending, structuredClone(edit)]);
  }

  keep(pending) {
    this.pending = pending;
    if (pending.length) localStorage.setItem(this.key, JSON.stringify(pending));
    else localStorage.removeItem(this.key);
  }

  applyPending() {
    for (const { place, value } of this.pending.filter((edit) => edit.place)) {
      let within = this.values;
      for (const step of place.slice(0, -1)) {
        if (typeof within[step] !== "object") within[step] = {};
        within = within[step];
      }
      if (value === null) delete within[place.at(-1)];
      else within[place.at(-1)] = structuredClone(value);
    }
  }

  announce(event) {
    this.dispatchEvent(new Event(event));
  }
}

/** A job's file or, with no name, the laboratory's. */
export class Draft extends Entries {
  result = null;
  offline = false;
  #turn = Promise.resolve();
  #timers = {};

  static async open(name, signal) {
    const draft = Object.assign(new Draft(name ?? "/lab"), { name, signal });
    await draft.#adopt(await draft.#ask("GET"));
    draft.form = name ? await formOf(draft.state.kind) : draft.state.form;
    await draft.save();
    draft.#poll();
    return draft;
  }

  /** Whether the result still answers to what is entered. */
  get current() {
    return Boolean(this.result && this.state.current && !this.pending.length && !this.state.faults.length);
  }

  enqueue(edit) {
    super.enqueue(edit);
    this.#after("save", SAVE_AFTER_MS, () => this.save());
    clearTimeout(this.#timers.check);
    this.announce("state");
  }

  setTable(table, cells) {
    this.enqueue({ table, cells });
  }

  async table(name) {
    await this.save();
    return (await ask("GET", "table", { job: this.name, name })).cells;
  }

  save() {
    return this.#inTurn(async () => {
      if (!this.pending.length) return;
      while (this.pending.length) await this.#send(this.pending[0]);
      if (this.name && this.state.seconds < SLOW_S) this.#after("check", CHECK_AFTER_MS, () => this.checkIfNeeded());
    });
  }

  checkIfNeeded() {
    if (!this.current && !this.state.faults.length && !this.signal.aborted) this.run();
  }

  /** Check the job and, given a language, write its documents. */
  async run(documentsIn = null) {
    await this.save();
    clearTimeout(this.#timers.check);
    await this.#inTurn(async () => {
      if (this.pending.length) return;
      await this.#adopt(await ask("POST", "run", { job: this.name }, { documents_in: documentsIn }));
    });
    this.#poll();
  }

  async #send(edit) {
    let state, refused;
    try {
      state = edit.table
        ? await ask("PUT", "table", { job: this.name, name: edit.table }, { cells: edit.cells })
        : await this.#ask("PATCH", { edits: [[edit.place, edit.value]] });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      notify(error.message);
      [state, refused] = [await this.#ask("GET"), true];
    }
    await this.#adopt(state, edit);
    if (refused) this.announce("values");
  }

  async #adopt(state, saved) {
    if (state.checked !== this.state.checked) this.result = await ask("GET", "result", { job: this.name });
    if (saved) this.keep(this.pending.filter((edit) => edit !== saved));
    const changedElsewhere = !saved && !same(state.values, this.state.values);
    Object.assign(this, { state, values: structuredClone(state.values), offline: false });
    this.applyPending();
    if (changedElsewhere) this.announce("values");
    this.announce("state");
  }

  #poll() {
    if (this.signal.aborted) return;
    this.#after("poll", POLL_MS[this.state.running ? "running" : "idle"], async () => {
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
