// What unmodified programs printed, and the frames on each link, from robot_record.cpp's data.
import {byId, counted, element, table, tableRow, whole} from "./dom.js";
import {agentLabel, processName} from "./names.js";

const SHOWN_LINES = 400;
const SHOWN_LINKS = 300;
const LINE_KINDS = [
  "", "ended", "failed", "failed", "failed", "failed", "", "failed", "", "ended", "ended", "failed",
  "failed", "", "", "failed"
];

function concerns(replay, ...agents) {
  return replay.selected === null || agents.includes(replay.selected + 1);
}

/** The lines around the shown step. Those that come later are pale. */
export class OutputView {
  constructor(replay, seek) {
    this.replay = replay;
    this.seek = seek;
    this.box = byId("output");
    replay.on("snapshot", () => this.draw());
  }

  draw() {
    const {replay, box} = this;
    if (box.hidden || !replay.snapshot) return;
    const {lines, linesLeftOut} = replay.details.robots;
    const chosen = lines.filter(([, agent]) => concerns(replay, agent));
    const now = (replay.snapshot.step + 1) * replay.setup.stepSeconds;
    const later = chosen.findIndex(([time]) => time >= now);
    const past = later < 0 ? chosen.length : later;
    const first = Math.max(Math.min(past - SHOWN_LINES / 2, chosen.length - SHOWN_LINES), 0);
    const rows = chosen.slice(first, first + SHOWN_LINES).map((line) => this.row(line, now));
    const notes = [
      chosen.length === 0 && "Nothing was printed.",
      linesLeftOut > 0 && `The first ${counted(linesLeftOut, "line")} are only in the logs.`,
      rows.length < chosen.length &&
          `These are ${rows.length} of ${whole(chosen.length)} lines. Move the step to see others.`,
    ];
    box.replaceChildren(
        element("div", {className: "quiet"}, notes.filter(Boolean).join(" ")), ...rows);
    const latest = rows[past - first - 1];
    const y = latest ? latest.offsetTop + latest.offsetHeight : 0;
    if (y < box.scrollTop || y > box.scrollTop + box.clientHeight)
      box.scrollTop = y - 0.8 * box.clientHeight;
  }

  row([time, agent, process, kind, text], now) {
    const onclick = () =>
        getSelection().isCollapsed && this.seek(Math.floor(time / this.replay.setup.stepSeconds));
    return element(
        "div", {className: `printed ${LINE_KINDS[kind]} ${time >= now ? "later" : ""}`, onclick},
        element("b", {}, `${time.toFixed(3)} s`),
        element("b", {}, processName(this.replay.setup, agent, process)),
        element("span", {}, text));
  }
}

/**
 * A row for each direction of each link over the whole run, and under it one for each protocol and
 * port.
 */
export class TrafficView {
  constructor(replay) {
    this.replay = replay;
    this.box = byId("traffic");
    replay.on("choice", () => this.draw());
  }

  draw() {
    const {replay, box} = this;
    if (box.hidden || !replay.snapshot) return;
    const links = new Map();
    for (const [from, to, name, ...counts] of replay.details.robots.traffic) {
      const link = from === 0 ?
          "other links" :
          `${agentLabel(replay.setup, from)} → ${agentLabel(replay.setup, to)}`;
      if (concerns(replay, from, to)) links.set(link, [...(links.get(link) || []), {name, counts}]);
    }
    const rows = [...links].slice(0, SHOWN_LINKS).flatMap(([link, parts]) => {
      if (parts.length === 1) return [trafficRow("link", link, parts[0].name, parts[0].counts)];
      const total =
          parts[0].counts.map((_, i) => parts.reduce((sum, {counts}) => sum + counts[i], 0));
      parts.sort((a, b) => b.counts[0] - a.counts[0]);
      return [
        trafficRow("link", link, "all", total),
        ...parts.map(({name, counts}) => trafficRow("", "", name, counts))
      ];
    });
    const note = links.size === 0 ?
        "No frame was sent to a peer." :
        links.size > SHOWN_LINKS ?
        `These are ${SHOWN_LINKS} of ${whole(links.size)} links. Choose an agent to see its own.` :
        "";
    box.replaceChildren(
        element("div", {className: "quiet"}, note),
        table(["Link", "Frames", "Sent", "Bytes", "Delivered", "Lost", "Loss"], rows));
  }
}

function trafficRow(className, link, name, counts) {
  const share = counts[3] / counts[0];
  const row =
      tableRow({className}, [link, name, ...counts.map(whole), `${(100 * share).toFixed(1)}%`]);
  row.lastChild.style.background =
      `linear-gradient(to right, #d55e0040 ${100 * share}%, transparent 0)`;
  return row;
}
