import {byId} from "./dom.js";
import {unpackSnapshots} from "./snapshots.js";

const HINTS = {
  inspect: "",
  jam: "Drag over the cells to jam.",
  cut: "Click the two agents.",
  crash: "Click the agent.",
};

/** Follows a live run, and sends it the user's orders. live_view.cpp is the other end. */
export class Remote {
  constructor(replay, map) {
    this.replay = replay;
    this.map = map;
    this.modes = document.querySelectorAll("[data-mode]");
    this.modes.forEach((button) => (button.onclick = () => this.setMode(button.dataset.mode)));
    byId("heal").onclick = () => this.order("heal", "all");
    byId("live").hidden = false;
    this.setMode("inspect");
  }

  get paused() {
    return Boolean(this.replay.details && this.replay.details.paused);
  }

  async order(name, body = "") {
    const refusal = await fetch(name, {method: "POST", body})
                        .then((reply) => reply.text(), () => "the run is gone");
    byId("hint").textContent = refusal;
  }

  play(stepsPerSecond) {
    this.order("play", String(stepsPerSecond >= 1000 ? 0 : Math.round(1000 / stepsPerSecond)));
  }

  inject(fault) {
    this.setMode("inspect");
    this.order("add", JSON.stringify(fault));
  }

  setMode(mode) {
    const {map, replay} = this;
    this.modes.forEach(
        (button) => button.setAttribute("aria-pressed", button.dataset.mode === mode));
    byId("hint").textContent = HINTS[mode];
    map.marked = null;
    map.onRegion =
        mode === "jam" ? ({low, high}) => this.inject({kind: "jam", region: [low, high]}) : null;
    map.onAgent = (agent) => {
      if (mode === "inspect")
        replay.select(agent);
      else if (agent !== null && mode === "crash")
        this.inject({kind: "crash", agents: [agent + 1]});
      else if (agent === null || map.marked === null || map.marked === agent)
        map.marked = agent;
      else
        this.inject({kind: "partition", between: [[map.marked + 1], [agent + 1]]});
    };
    replay.tell("picture");
  }

  /** Keeps the same step in view, or the latest. */
  take(details, fresh) {
    const {replay} = this;
    const shown = replay.atEnd ? Infinity : replay.snapshot.step;
    const recent = replay.snapshots.length - 100;
    replay.snapshots =
        replay.snapshots.filter(({step}, i) => step % details.stride === 0 || i >= recent)
            .concat(fresh);
    replay.index = replay.indexAt(shown);
    replay.details = details;
  }

  /** Calls `onUpdate` until the run has ended, or is gone. */
  async follow(onUpdate) {
    const ask = (edition) =>
        fetch(`news/${edition}/${this.replay.lastStep + 1}`).then((reply) => reply.json());
    for (let edition = 0;;) {
      const update = await ask(edition).catch(() => null);
      if (update === null) break;
      if (update.edition !== edition) {
        edition = update.edition;
        this.take(update.story, await unpackSnapshots(update.slides, this.replay.setup));
        onUpdate();
      }
      if (update.story.outcome) break;
    }
    this.setMode("inspect");
    byId("live").hidden = true;
  }
}
