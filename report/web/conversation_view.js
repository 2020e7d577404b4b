import {Layout} from "./conversation_layout.js";
import {drawFailure, drawGrid, drawMessage, drawOutages, drawPrinted, drawVarChanges, thinLabels} from "./conversation_picture.js";
import {byId, clamp, element, svgElement, whole} from "./dom.js";
import {MessageLog, describeMessage, eventOf, payloadText} from "./messages.js";
import {agentLabel} from "./names.js";

const MOST_ARROWS = 3000;
const MOST_LABELS = 150;
const MOST_PIXELS = 15e6;  // Browsers cannot scroll much further.

function isLostFrame({left, cause}) {
  return left !== undefined && cause !== null;
}

/** The diagram of who said what. It draws only the steps that are scrolled into view. */
export class ConversationView {
  constructor(replay, seek, box) {
    this.replay = replay;
    this.log = new MessageLog(replay.setup);
    this.shown = false;
    this.row = 37;
    this.eventRow = 17;
    this.moments = null;  // With the lanes for which they were found.
    this.picked = null;
    this.box = box;
    this.twin = null;  // It shows another run on the same time axis.
    this.heads = element("div", {className: "heads"});
    this.picture = svgElement("svg", {role: "img", "aria-label": "The messages between agents"});
    this.sheet = element("div", {className: "sheet"}, this.picture);
    this.box.append(this.heads, this.sheet);
    this.box.onscroll = () => {
      if (this.twin) this.twin.box.scrollTo(this.box.scrollLeft, this.box.scrollTop);
      this.draw();
    };
    this.picture.onclick = (event) => {
      const y = event.clientY - this.sheet.getBoundingClientRect().top;
      if (!event.target.closest(".message")) seek(this.layout.stepAt(y));
    };
    byId("shorter").addEventListener("click", () => this.zoomBy(1 / 1.4));
    byId("taller").addEventListener("click", () => this.zoomBy(1.4));
    byId("spacing").addEventListener("change", () => this.refresh());
    replay.on("snapshot", () => this.refresh());
    new ResizeObserver(() => this.arrange()).observe(this.box);
  }

  setShown(shown) {
    this.shown = shown;
    this.showPicked();
    this.refresh();
  }

  zoomBy(factor) {
    if (this.isByEvents)
      this.eventRow = clamp(this.eventRow * factor, 4, 60);
    else
      this.row = clamp(this.row * factor, 6, this.replay.setup.hasRobots ? 20000 : 220);
    this.refresh();
  }

  get isByEvents() {
    return byId("spacing").value === "events";
  }

  /** Between those lanes. Spaced by events, bare acknowledgements are left out unless lost. */
  isDrawn(message, lanes) {
    const event = this.isByEvents && eventOf(message, this.replay.story);
    return lanes.has(message.from) && lanes.has(message.to) &&
        !(event && event.isChatter && message.cause === null);
  }

  /** The steps, with their fractions, at which something happens in those lanes. */
  ownMoments(lanes) {
    const {details, setup, snapshots} = this.replay;
    this.log.add(snapshots);
    const lines = details.robots.lines.filter(([, agent]) => lanes.has(agent - 1));
    return this.log.all.filter((message) => message.left >= 0 && this.isDrawn(message, lanes))
        .map(({left}) => left)
        .concat(lines.map(([time]) => time / setup.stepSeconds));
  }

  /** Of this run and its twin. */
  momentsIn(lanes, lastStep) {
    const key = `${lanes} ${lastStep}`;
    if (!this.moments || this.moments.key !== key) {
      const all = [this, this.twin].flatMap((view) => view ? view.ownMoments(new Set(lanes)) : []);
      const steps = new Set([-1, ...all.filter((step) => step < lastStep), lastStep, lastStep + 1]);
      this.moments = {key, steps: [...steps].sort((a, b) => a - b)};
      if (this.twin) this.twin.moments = this.moments;
    }
    return this.moments.steps;
  }

  get visible() {
    return this.shown && this.replay.snapshot !== undefined;
  }

  /** Brings the shown step into view, low down, since a cause lies before its effect. */
  refresh() {
    if (!this.visible) return;
    this.arrange();
    const {box} = this;
    const [y, room] = [this.layout.y(this.replay.snapshot.step), box.clientHeight - 30];
    if (y < box.scrollTop + 10 || y > box.scrollTop + room - 10) {
      box.scrollTop = y - 0.88 * room;
      this.draw();
    }
  }

  arrange() {
    if (!this.visible) return;
    const {replay} = this;
    const lastStep = Math.max(replay.lastStep, this.twin ? this.twin.replay.lastStep : 0);
    const lanes = replay.agentsInOrder.filter((agent) => replay.isInFocus(agent));
    const shown = lanes.length > 1 ? lanes : replay.agentsInOrder;
    const moments = this.isByEvents ? this.momentsIn(shown, lastStep) : null;
    const row = moments ? Math.min(this.eventRow, MOST_PIXELS / moments.length) :
                          Math.min(this.row, MOST_PIXELS / (lastStep + 3));
    const layout =
        (this.layout = new Layout(replay.setup, shown, this.box.clientWidth, row, moments));
    this.log.add(replay.snapshots);
    this.heads.style.width = this.sheet.style.width = `${Math.floor(layout.width)}px`;
    this.sheet.style.height = `${layout.y(lastStep + 1)}px`;
    for (let agent = this.heads.children.length; agent < replay.setup.agents; agent++) {
      const onclick = () => replay.select(replay.selected === agent ? null : agent);
      this.heads.append(element(
          "button", {onclick, title: "Show only its messages"},
          agentLabel(replay.setup, agent + 1)));
    }
    [...this.heads.children].forEach((head, agent) => {
      head.hidden = !layout.has(agent);
      Object.assign(head.style, {left: `${layout.x(agent)}px`, maxWidth: `${layout.lane - 4}px`});
      head.setAttribute("aria-pressed", replay.selected === agent);
      head.classList.toggle("at-fault", replay.agentsAtFault.includes(agent));
    });
    this.draw();
  }

  draw() {
    if (!this.visible) return;
    const {replay, layout, box} = this;
    const [top, height] = [box.scrollTop, box.clientHeight];
    const first = Math.max(Math.floor(layout.stepAt(top)), -1);
    const last = Math.min(Math.ceil(layout.stepAt(top + height)), replay.lastStep);
    const snapshots = replay.snapshots.slice(replay.indexAt(first - 1), replay.indexAt(last) + 2);
    const agents = layout.lanes;
    const now = `M0 ${layout.y(replay.snapshot.step)}H${layout.width}`;
    this.picture.replaceChildren(
        ...drawGrid(layout, layout.ticks(top, top + height, replay.lastStep), first, last),
        svgElement("path", {class: "now", d: now}),
        ...agents.flatMap((agent) => drawOutages(layout, snapshots, agent)),
        ...this.arrows(first, last),
        ...agents.flatMap((agent) => drawVarChanges(layout, snapshots, agent)),
        ...(replay.details.robots ? drawPrinted(layout, replay.details.robots.lines, first, last) :
                                    []),
        ...(replay.details.stepAtFault === null ? [] : drawFailure(layout, replay)));
    const [y, rest] = [Math.min(top, this.sheet.offsetHeight), this.sheet.offsetHeight - top];
    const size = [Math.floor(layout.width), clamp(rest, 1, height)];
    Object.assign(
        this.picture.style, {top: `${y}px`, width: `${size[0]}px`, height: `${size[1]}px`});
    this.picture.setAttribute("viewBox", [0, y, ...size].join(" "));
    if (replay.setup.hasRobots) thinLabels(this.picture);
  }

  arrows(first, last) {
    const {replay, layout} = this;
    const [top, bottom] =
        [this.box.scrollTop - 20, this.box.scrollTop + this.box.clientHeight + 20];
    const isInView = ({left, arrived, ended}) => left === undefined ||
        (layout.y(left) <= bottom && (ended === null || layout.y(arrived || left) >= top));
    const all = this.log.between(first, last, replay.details.stride > 1)
                    .filter(({from, to}) => [null, from, to].includes(replay.selected))
                    .filter((message) => this.isDrawn(message, layout) && isInView(message));
    const labelled = new Set();
    const arrows = all.slice(0, MOST_ARROWS).map((message) => {
      // What went to several agents gets one label.
      const isRoomy = all.length <= MOST_LABELS && (layout.moments !== null || layout.row > 24);
      const fresh = !labelled.has(message.payload) && (isRoomy || isLostFrame(message));
      labelled.add(message.payload);
      const arrow = drawMessage(layout, message, replay, fresh);
      arrow.classList.toggle("picked", message === this.picked);
      arrow.onclick = () => {
        this.picked = message;
        this.showPicked();
        this.draw();
      };
      return arrow;
    });
    const note = `Only ${whole(MOST_ARROWS)} of these ${
        whole(all.length)} messages are drawn. Choose an agent, or zoom in.`;
    const place = {
      class: "note",
      x: layout.margin + this.box.scrollLeft,
      y: this.box.scrollTop + 14
    };
    return all.length > MOST_ARROWS ? [...arrows, svgElement("text", place, note)] : arrows;
  }

  showPicked() {
    const {picked} = this;
    byId("message").replaceChildren(
        element(
            "div", {className: "quiet"},
            picked ? describeMessage(picked, this.replay) : "Click an arrow to read its message."),
        element("pre", {}, picked ? payloadText(picked, this.replay.story) : ""));
  }
}
