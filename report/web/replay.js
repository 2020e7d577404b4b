import {clamp} from "./dom.js";

/** What the replay's panels show, and tell each other through. */
export class Replay {
  constructor(setup) {
    this.setup = setup;
    this.details = null;
    this.snapshots = [];
    this.index = 0;
    this.glide = 0;  // How far the agents are on their way to the next snapshot.
    this.feature = 0;
    this.selected = null;
    this.listeners = {data: [], choice: [], snapshot: [], picture: []};
  }

  /** Each of these changes implies the later ones. */
  on(change, listener) {
    this.listeners[change].push(listener);
  }

  tell(change) {
    const changes = Object.keys(this.listeners);
    for (const implied of changes.slice(changes.indexOf(change))) {
      if (this.snapshot) this.listeners[implied].forEach((listener) => listener());
    }
  }

  get snapshot() {
    return this.snapshots[this.index];
  }

  get atEnd() {
    return this.index >= this.snapshots.length - 1;
  }

  get lastStep() {
    return this.snapshots.length > 0 ? this.snapshots[this.snapshots.length - 1].step : -1;
  }

  /** The index of the last snapshot that is not after a step. */
  indexAt(step) {
    let [low, high] = [0, this.snapshots.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      [low, high] = this.snapshots[middle].step <= step ? [middle, high] : [low, middle - 1];
    }
    return low;
  }

  show(index, glide = 0) {
    const before = this.index;
    this.index = clamp(index, 0, Math.max(this.snapshots.length - 1, 0));
    this.glide = glide;
    this.tell(this.index === before ? "picture" : "snapshot");
  }

  select(agent) {
    this.selected =
        Number.isInteger(agent) && agent >= 0 && agent < this.setup.agents ? agent : null;
    this.tell("choice");
  }

  cell(agent, snapshot = this.snapshot) {
    const place = snapshot.places[agent];
    return [place % this.setup.width, Math.floor(place / this.setup.width)];
  }

  state(agent, snapshot = this.snapshot) {
    return snapshot.states[agent * this.setup.features.length + this.feature];
  }

  get truth() {
    return this.setup.features[this.feature].value;
  }

  /** The states at the two ends of the colours: those at the start, 0 and the truth. */
  colourRange() {
    let [low, high] = [Math.min(0, this.truth), Math.max(0, this.truth)];
    for (let agent = 0; agent < this.setup.agents; agent++) {
      const state = this.state(agent, this.snapshots[0]);
      if (Number.isFinite(state)) [low, high] = [Math.min(low, state), Math.max(high, state)];
    }
    return [low, high > low ? high : low + 1];
  }

  isActive(fault) {
    return fault.from <= this.snapshot.step && !(this.snapshot.step >= fault.until);
  }
}
