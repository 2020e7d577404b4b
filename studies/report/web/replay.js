import {clamp} from "./dom.js";

/** What the replay's panels show, and tell each other through. */
export class Replay {
  constructor(stage) {
    this.stage = stage;
    this.story = null;
    this.slides = [];
    this.index = 0;
    this.glide = 0;  // How far the agents are on their way to the next slide.
    this.feature = 0;
    this.selected = null;
    this.listeners = {data: [], choice: [], slide: [], picture: []};
  }

  /** Each of these changes implies the later ones. */
  on(change, listener) {
    this.listeners[change].push(listener);
  }

  tell(change) {
    const changes = Object.keys(this.listeners);
    for (const implied of changes.slice(changes.indexOf(change))) {
      if (this.slide) this.listeners[implied].forEach((listener) => listener());
    }
  }

  get slide() {
    return this.slides[this.index];
  }

  get atEnd() {
    return this.index >= this.slides.length - 1;
  }

  get lastStep() {
    return this.slides.length > 0 ? this.slides[this.slides.length - 1].step : -1;
  }

  /** The index of the last slide that is not after a step. */
  indexAt(step) {
    let [low, high] = [0, this.slides.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      [low, high] = this.slides[middle].step <= step ? [middle, high] : [low, middle - 1];
    }
    return low;
  }

  show(index, glide = 0) {
    const before = this.index;
    this.index = clamp(index, 0, Math.max(this.slides.length - 1, 0));
    this.glide = glide;
    this.tell(this.index === before ? "picture" : "slide");
  }

  select(agent) {
    this.selected =
        Number.isInteger(agent) && agent >= 0 && agent < this.stage.agents ? agent : null;
    this.tell("choice");
  }

  cell(agent, slide = this.slide) {
    const place = slide.places[agent];
    return [place % this.stage.width, Math.floor(place / this.stage.width)];
  }

  state(agent, slide = this.slide) {
    return slide.states[agent * this.stage.features.length + this.feature];
  }

  get truth() {
    return this.stage.features[this.feature].value;
  }

  /** The states at the two ends of the colours: those at the start, 0 and the truth. */
  colourRange() {
    let [low, high] = [Math.min(0, this.truth), Math.max(0, this.truth)];
    for (let agent = 0; agent < this.stage.agents; agent++) {
      const state = this.state(agent, this.slides[0]);
      if (Number.isFinite(state)) [low, high] = [Math.min(low, state), Math.max(high, state)];
    }
    return [low, high > low ? high : low + 1];
  }

  isActive(fault) {
    return fault.from <= this.slide.step && !(this.slide.step >= fault.until);
  }
}
