import {byId, counted, element, whole} from "./dom.js";

const MOST_STORY_ROWS = 600;  // At once. More would make typing slow.
const UNFOLDED_AT_ONCE = 200;
const MARK_TITLES = {
  added: "The run without faults does not have this",
  missing: "Only the run without faults has this",
};

/** The list of a run's events. What is routine stands folded between the rest. */
export class StoryView {
  constructor(replay, seek) {
    this.replay = replay;
    this.story = replay.story;
    this.seek = seek;
    this.box = byId("story");
    this.unfolded = new Set();
    this.limit = MOST_STORY_ROWS;
    this.words = [];
    byId("search").oninput = (event) => {
      this.words = event.target.value.toLowerCase().split(/\s+/).filter(Boolean);
      this.limit = MOST_STORY_ROWS;
      this.draw();
      this.box.scrollTop = 0;
    };
    byId("story-notes").textContent = this.story.notes.join(" ");
    byId("story-marks").hidden = !this.story.isCompared;
    replay.on("choice", () => this.draw());
  }

  /** A long story opens where it first goes wrong. */
  open() {
    this.draw();
    const turn = this.box.querySelector(".parting, .fault, .lost, .quoted, .violation");
    if (turn && this.box.scrollTop === 0)
      this.box.scrollTop = turn.offsetTop - 0.3 * this.box.clientHeight;
  }

  isInFocus(event) {
    const {replay} = this;
    const isChosen = (id) => replay.isInFocus(id - 1);
    const [from, to] = [isChosen(event.agent), event.peers.some(isChosen)];
    const isOneChosen = replay.focus !== null && replay.focus.length === 1;
    return event.frames || (isOneChosen ? from || to : from && (to || event.peers.length === 0));
  }

  draw() {
    if (this.box.hidden) return;
    const isSearch = this.words.length > 0;
    const matching =
        this.story.events.filter((event) => event.frames || this.story.matches(event, this.words));
    const wanted = matching.filter((event) => this.isInFocus(event));
    const parts = [];  // Events, and lists of folded ones.
    for (const event of wanted) {
      if (!event.isRoutine || isSearch || this.unfolded.has(event.index))
        parts.push(event);
      else if (Array.isArray(parts.at(-1)))
        parts.at(-1).push(event);
      else
        parts.push([event]);
    }
    const found = wanted.filter(({frames}) => !frames).length;
    byId("found").textContent = !isSearch ? "" :
                                            `${counted(found, "event")} found` +
            (matching.length > wanted.length ?
                 `, and ${whole(matching.length - wanted.length)} more under All` :
                 "");
    const rows = parts.slice(0, this.limit + this.unfolded.size)
                     .map((part) => (Array.isArray(part) ? this.fold(part) : this.row(part)));
    if (rows.length < parts.length) {
      rows.push(this.button(`Show more: ${whole(parts.length - rows.length)} are left`, () => {
        this.limit += MOST_STORY_ROWS;
      }));
    }
    this.box.replaceChildren(...rows);
  }

  button(text, change) {
    const onclick = () => {
      change();
      this.draw();
    };
    return element("button", {className: "fold", onclick}, text);
  }

  fold(events) {
    const frames = events.filter(({peers}) => peers.length > 0).length;
    const counts = [
      frames > 0 && counted(frames, this.replay.setup.hasRobots ? "frame" : "message"),
      frames < events.length && counted(events.length - frames, "line"),
    ];
    return this.button(
        `⋯ ${counts.filter(Boolean).join(" and ")}`,
        () => events.slice(0, UNFOLDED_AT_ONCE).forEach(({index}) => this.unfolded.add(index)));
  }

  row(event) {
    const {story} = this;
    const {kind, mark, text, carried, note} = event;
    const tag = (words) => element("i", {className: "tag"}, words);
    const what = element(
        "span", {className: "what"}, ...(kind === "lost" ? [tag("lost")] : []),
        ...(mark === "missing" ? [tag("only without the faults")] : []),
        element("span", {className: "text"}, text),
        ...(carried ? [" ", element("q", {}, carried)] : []),
        ...(note ? [" ", element("small", {}, note)] : []));
    const className =
        ["event", kind, mark, event.isQuoted && "quoted", event.isRoutine && "routine"]
            .filter(Boolean)
            .join(" ")
            .replace("line", "printed-text");
    const onclick = () => getSelection().isCollapsed && this.seek(Math.floor(story.stepOf(event)));
    const sign = {added: "+", missing: "−"}[mark] || "";
    return element(
        "div", {className, onclick},
        element("span", {className: "sign", title: MARK_TITLES[mark] || ""}, sign),
        element("time", {}, story.when(event)),
        element("span", {className: "who"}, story.who(event)), what);
  }
}
