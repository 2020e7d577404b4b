import {brief, byId, clamp, element, whole} from "./dom.js";

const SPEEDS = [1, 2, 5, 10, 20, 50, 100, 1000];

/**
 * Play, pause, step, scrub and speed. At the end of a live run's snapshots, these steer the run.
 */
export class Player {
  constructor(replay) {
    this.replay = replay;
    this.playing = false;
    this.frame = null;
    this.remote = null;  // A live run's `Remote`, until it ends.
    byId("speed").append(
        ...SPEEDS.map((speed) => element("option", {value: speed}, `${speed} / s`)));
    byId("speed").value = 5;
    byId("speed").onchange = () =>
        this.remote && !this.remote.paused && this.remote.play(this.speed);
    byId("play").onclick = () => this.toggle();
    byId("back").onclick = () => this.stepBy(-1);
    byId("forward").onclick = () => this.stepBy(1);
    byId("scrubber").oninput = (event) => this.seek(event.target.valueAsNumber);
    document.addEventListener("keydown", (event) => this.press(event));
    replay.on("snapshot", () => this.draw());
  }

  get speed() {
    return Number(byId("speed").value);
  }

  /** Whether the view keeps up with a live run. */
  get following() {
    return this.remote !== null && this.replay.atEnd;
  }

  showSpeed(speed) {
    const gap = (other) => Math.abs(Math.log(other / Math.min(speed, 1000)));
    byId("speed").value = SPEEDS.reduce((best, other) => (gap(other) < gap(best) ? other : best));
  }

  seek(step) {
    this.setPlaying(false);
    this.replay.show(this.replay.indexAt(Math.round(step)));
    this.draw();
  }

  stepBy(snapshots) {
    this.setPlaying(false);
    if (this.following && snapshots > 0)
      this.remote.order("step");
    else
      this.replay.show(this.replay.index + snapshots);
  }

  toggle() {
    if (this.following) {
      if (this.remote.paused)
        this.remote.play(this.speed);
      else
        this.remote.order("pause");
      return;
    }
    if (!this.playing && this.replay.atEnd) this.replay.show(0);
    this.setPlaying(!this.playing);
  }

  setPlaying(playing) {
    cancelAnimationFrame(this.frame);
    this.playing = playing;
    let before = null;
    const tick = (now) => {
      const {replay} = this;
      const gone = replay.glide +
          (Math.min(now - (before || now), 200) / 1000) * (this.speed / replay.details.stride);
      before = now;
      replay.show(replay.index + Math.floor(gone), gone % 1);
      if (replay.atEnd)
        this.setPlaying(false);
      else
        this.frame = requestAnimationFrame(tick);
    };
    if (playing)
      this.frame = requestAnimationFrame(tick);
    else if (this.replay.glide > 0)
      this.replay.show(this.replay.index);
    this.draw();
  }

  changeSpeed(notches) {
    byId("speed").selectedIndex =
        clamp(byId("speed").selectedIndex + notches, 0, SPEEDS.length - 1);
    byId("speed").onchange();
  }

  press(event) {
    const leap = event.shiftKey ? 10 : 1;
    const action = {
      " ": () => this.toggle(),
      ArrowLeft: () => this.stepBy(-leap),
      ArrowRight: () => this.stepBy(leap),
      Home: () => this.seek(0),
      End: () => this.seek(this.replay.lastStep),
      "+": () => this.changeSpeed(1),
      "=": () => this.changeSpeed(1),
      "-": () => this.changeSpeed(-1),
      Escape: () => this.replay.select(null),
    }[event.key];
    const typing = event.target.matches("input[type=number], input[type=search], select");
    const pressesButton = event.key === " " && event.target.matches("button:focus-visible");
    if (action && !typing && !pressesButton && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  }

  draw() {
    const {snapshot, lastStep} = this.replay;
    const going = this.following ? !this.remote.paused : this.playing;
    byId("play").textContent = going ? "Pause" : "Play";
    if (!snapshot) return;
    Object.assign(byId("scrubber"), {max: lastStep, value: snapshot.step});
    byId("step").textContent = this.replay.setup.hasRobots || snapshot.positions ?
        `${brief(snapshot.step * this.replay.setup.stepSeconds)} s, step ${whole(snapshot.step)}` :
        `step ${whole(snapshot.step)} of ${whole(lastStep)}`;
  }
}
