// Draws some steps of the conversation: a line per agent, with time running down.
import {shorten, svgElement} from "./dom.js";
import {LabelRoom} from "./label_room.js";
import {describeMessage, kindOf, payloadLabel} from "./messages.js";
import {varLabel} from "./quantities.js";
import {CRASHED, RUNNING, STATUSES} from "./snapshots.js";
import {agentName} from "./names.js";

const LINE_HEIGHT = 11;
const LETTER_WIDTH = 6.2;

function titled(tag, attributes, title, ...children) {
  return svgElement(tag, attributes, svgElement("title", {}, title), ...children);
}

export function drawGrid(layout, ticks, first, last) {
  const parts = ticks.flatMap((step) => {
    const y = layout.y(step);
    return [
      svgElement("path", {class: "rule", d: `M${layout.margin} ${y}H${layout.width}`}),
      svgElement("text", {class: "step", x: layout.margin - 6, y}, layout.label(step)),
    ];
  });
  for (const agent of layout.lanes) {
    const d = `M${layout.x(agent)} ${layout.y(first)}V${layout.y(last)}`;
    parts.push(svgElement("path", {class: "life", d}));
  }
  return parts;
}

/** Takes away each label that would overlap one that says more. */
export function thinLabels(picture) {
  const room = new LabelRoom();
  const order = [".note", ".step", ".dropped text", ".printed-line", ".change text", "text"];
  const labels = new Set(order.flatMap((kind) => [...picture.querySelectorAll(kind)]));
  const boxes = [...labels].map((label) => [label, label.getBBox()]);
  for (const [label, {x, y, width, height}] of boxes) {
    if (!room.take([x, y + 1.5, x + width, y + height - 1.5])) label.remove();
  }
}

/** A band for each stretch in which an agent does not run. */
export function drawOutages(layout, snapshots, agent) {
  const parts = [];
  for (let from = 0, to = 0; from < snapshots.length; from = to) {
    const status = snapshots[from].status[agent];
    while (to < snapshots.length && snapshots[to].status[agent] === status) to++;
    if (status === RUNNING) continue;
    const [top, bottom] = [snapshots[from].step - 0.3, snapshots[to - 1].step + 0.3];
    const [x, y, name] = [layout.x(agent), layout.y(top), STATUSES[status]];
    const box = {x: x - 7, y, width: 14, height: layout.y(bottom) - y, rx: 4};
    parts.push(
        titled(
            "rect", {class: `outage ${name}`, ...box},
            `${agentName(layout.setup, agent + 1, "Agent")} is ${name}`),
        svgElement("text", {class: "outage", x: x + 10, y: y + 6}, name));
  }
  return parts;
}

/** A snapshot has the vars from its step's start, so a change belongs to the step before. */
export function drawVarChanges(layout, snapshots, agent) {
  return snapshots.flatMap(({step, vars, status}, index) => {
    if ((index === 0 && step > 0) || status[agent] === CRASHED) return [];
    const [before, now] = [index > 0 ? snapshots[index - 1].vars[agent] : new Map(), vars[agent]];
    const changed = [...new Set([...now.keys(), ...before.keys()])].filter(
        (name) => now.get(name) !== before.get(name));
    if (changed.length === 0) return [];
    const lines = changed.map(
        (name) => now.has(name) ? `${name} = ${varLabel(now.get(name))}` : `no ${name}`);
    const room = layout.moments ? 0 : Math.floor((layout.row - 4) / LINE_HEIGHT);
    const shown = lines.slice(0, room).map(
        (line, i) => (i === room - 1 && lines.length > room ? `${line}, …` : line));
    const [x, y] = [layout.x(agent), layout.y(step - 1)];
    const texts = shown.map(
        (line, i) => svgElement(
            "text", {x: x + 9, y: y + (i + 0.8) * LINE_HEIGHT},
            shorten(line, Math.floor((layout.lane - 14) / LETTER_WIDTH))));
    const mark = svgElement("path", {d: `M${x} ${y + 4}l4 5l-4 5l-4-5z`});
    const title =
        `${agentName(layout.setup, agent + 1, "Agent")}, from step ${step}:\n${lines.join("\n")}`;
    return [titled("g", {class: "change"}, title, mark, ...texts)];
  });
}

/** From the step at which the controller gave it, to where it arrived or was lost. */
export function drawMessage(layout, message, replay, labelled) {
  const {from, to, sent, ended, number, copy, left, arrived} = message;
  const kind = kindOf(message);
  const [x0, y0] = [layout.x(from), layout.y(left === undefined ? sent - 1 : left)];
  const reach = kind === "dropped" || kind === "waiting" ? 0.72 : 1;
  const x1 = x0 + (layout.x(to) - x0) * reach + (from === to ? 8 : 0);
  const end = ended === null ? replay.lastStep + 1 : left === undefined ? ended : arrived || left;
  const y1 = y0 + (layout.y(end) - y0) * reach;
  // Each of a sender's messages bends a little further, so that each can be clicked.
  const bend = 7 * ((Math.max(number - 1, 0) % 4) + 2 * copy) + (from === to ? 24 : 0);
  const length = Math.hypot(x1 - x0, y1 - y0);
  const [xMid, yMid] =
      [(x0 + x1) / 2 + (bend * (y1 - y0)) / length, (y0 + y1) / 2 - (bend * (x1 - x0)) / length];
  const d = `M${x0} ${y0}Q${xMid} ${yMid} ${x1} ${y1}`;
  const turn = (Math.atan2(y1 - yMid, x1 - xMid) * 180) / Math.PI;
  const tip = kind === "dropped" ? "M-4-4l8 8m0-8l-8 8" : "M-8-3L0 0L-8 3";
  const parts = [
    svgElement("path", {class: "target", d}),
    svgElement("path", {class: "shaft", d}),
    svgElement("path", {class: "tip", d: tip, transform: `translate(${x1} ${y1}) rotate(${turn})`}),
  ];
  if (labelled) {
    // Near its right end, since vars stand on the right of a line.
    const inward = left === undefined ? Math.min(50 / Math.abs(x1 - x0), 0.5) : 0.5;
    const t = x1 > x0 ? 1 - inward : inward;
    const along = (start, middle, end) =>
        (1 - t) ** 2 * start + 2 * t * (1 - t) * middle + t * t * end;
    const [x, y] = [along(x0, xMid, x1), along(y0, yMid, y1)];
    const aside = from === to ? {x: x + 22, y: y + LINE_HEIGHT * ((number - 1) % 3 - 1)} : {};
    const room = Math.floor(Math.max(Math.abs(x1 - x0), layout.lane) / LETTER_WIDTH);
    const text = shorten(payloadLabel(message, replay.story), Math.min(room, 60));
    parts.push(svgElement("text", {x, y: left === undefined ? y : y - 5, ...aside}, text));
  }
  return titled("g", {class: `message ${kind}`}, describeMessage(message, replay), ...parts);
}

/** Beside each robot's line, at their times. Lines that are too close move down, or are counted. */
export function drawPrinted(layout, lines, first, last) {
  const texts = [];
  const latest = new Map();  // By agent.
  for (const [time, agent, , , line] of lines) {
    const step = time / layout.stepSeconds;
    if (step < first - 1 || step > last + 1 || !layout.has(agent - 1)) continue;
    const before = latest.get(agent);
    const y = Math.max(layout.y(step), before ? before.y + LINE_HEIGHT : 0);
    if (y > layout.y(step) + 2 * LINE_HEIGHT) {
      before.more++;
    } else {
      latest.set(agent, texts[texts.length] = {agent, time, line, y, more: 0});
    }
  }
  const room = Math.floor((layout.lane - 14) / LETTER_WIDTH);
  return texts.map(
      ({agent, time, line, y, more}) => titled(
          "text", {class: "printed-line", x: layout.x(agent - 1) + 7, y: y - 6},
          `${time.toFixed(3)} s: ${line}`,
          (more > 0 ? `+${more} ` : "") + shorten(line, room - (more > 0 ? 4 : 0))));
}

export function drawFailure(layout, {details, agentsAtFault, story}) {
  const told = story && story.events.findLast(({kind}) => kind === "violation");
  const y = layout.y(told ? story.stepOf(told) : details.stepAtFault);
  return [
    titled("path", {class: "failure", d: `M0 ${y}H${layout.width}`}, details.reason),
    ...agentsAtFault.filter((agent) => layout.has(agent))
        .map((agent) => svgElement("circle", {class: "failure", cx: layout.x(agent), cy: y, r: 8})),
  ];
}
