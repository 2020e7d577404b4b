// Draws the map. All lengths here are in cells, and `pixel` is that of a pixel.
import {CROWD, INK, VERMILION, clamp, element} from "./dom.js";

import {agentLabel} from "./names.js";
import {strengthClasses} from "./radio_picture.js";
import {CRASHED, DELIVERED, DROPPED, IDLE, PAUSED, RUNNING, STOPPED, eachLink} from "./snapshots.js";
import {powersOf} from "./snapshots.js";

const TURN = 2 * Math.PI;
const FLOOR = [247, 248, 250, 255];
const WALL = [180, 188, 200, 255];

/** A pixel for each cell. Browsers limit a canvas's sides, so a long map skips cells. */
export function floorPlan({width, height}, open) {
  const [across, down] = [Math.min(width, 8192), Math.min(height, 8192)];
  const image = new ImageData(across, down);
  for (let i = 0; i < across * down; i++) {
    const x = Math.floor(((i % across) * width) / across);
    const y = Math.floor((Math.floor(i / across) * height) / down);
    image.data.set(open[y * width + x] ? FLOOR : WALL, 4 * i);
  }
  const canvas = element("canvas", {width: across, height: down});
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

/**
 * Each agent's centre and radius. Those that share a cell stand in a ring, or a spiral. One
 * with a position of its own has no radius here.
 */
function spotsIn(replay, snapshot) {
  const crowds = new Map();
  const ranks = snapshot.places.map(
      (place) => crowds.set(place, (crowds.get(place) || 0) + 1).get(place) - 1);
  return Array.from(snapshot.places, (place, agent) => {
    if (replay.position(agent, snapshot)) return [...replay.point(agent, snapshot), null];
    const crowd = crowds.get(place);
    const flown = snapshot.flights && snapshot.flights[agent].position;
    const [x, y] = flown ? [flown[0], -flown[1]] : replay.cell(agent, snapshot);
    const ring = crowd <= 8;
    const angle = ring ? Math.PI + (TURN * ranks[agent]) / crowd : 2.4 * ranks[agent];
    const out = crowd === 1 ? 0 : ring ? 0.33 : 0.42 * Math.sqrt((ranks[agent] + 0.5) / crowd);
    const radius = crowd === 1 ? 0.28 : Math.min(0.16, 0.3 / Math.sqrt(crowd));
    return [x + 0.5 + out * Math.cos(angle), y + 0.5 + out * Math.sin(angle), radius];
  });
}

/**
 * The same at this moment. Those on the grid rest for the first half of a step, to show their
 * messages; those on a path move evenly.
 */
export function spotsOf(replay, pixel) {
  let spots = spotsIn(replay, replay.snapshot);
  const next = replay.snapshots[replay.index + 1];
  const hop =
      next && next.step === replay.snapshot.step + 1 ? clamp(2 * replay.glide - 1, 0, 1) : 0;
  if (next && (hop > 0 || (next.positions && replay.glide > 0))) {
    const goals = spotsIn(replay, next);
    spots = spots.map((spot, agent) => {
      const way = spot[2] === null ? replay.glide : hop;
      return spot.map((from, k) => from === null ? null : from + (goals[agent][k] - from) * way);
    });
  }
  const least = (spots.length > CROWD ? 2.5 : 4.5) * pixel;
  const onPath = (spots.length > 50 ? 0 : 9) * pixel;
  return spots.map(
      ([x, y, radius]) => [x, y, clamp(radius === null ? onPath : radius, least, 22 * pixel)]);
}

export function stroke(pen, colour, width, dashes = []) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
}

export function fill(pen, colour) {
  pen.fillStyle = colour;
  pen.fill();
}

export function label(pen, text, x, y, size, colour) {
  // Browsers round a font's size, so it cannot be given in cells.
  pen.save();
  pen.translate(x, y);
  pen.scale(size / 16, size / 16);
  Object.assign(
      pen, {font: "600 16px system-ui, sans-serif", textAlign: "center", textBaseline: "middle"});
  pen.fillStyle = colour;
  pen.fillText(text, 0, 1);
  pen.restore();
}

export function cross(pen, x, y, reach) {
  for (const side of [-reach, reach]) {
    pen.moveTo(x - reach, y - side);
    pen.lineTo(x + reach, y + side);
  }
}

export function drawFloor(pen, pixel, setup, plan) {
  pen.imageSmoothingEnabled = pixel > 1;
  pen.drawImage(plan, 0, 0, setup.width, setup.height);
  pen.beginPath();
  pen.rect(0, 0, setup.width, setup.height);
  const lined = pixel < 1 / 12 && setup.width + setup.height < 2000;
  for (let x = 1; lined && x < setup.width; x++) pen.rect(x, 0, 0, setup.height);
  for (let y = 1; lined && y < setup.height; y++) pen.rect(0, y, setup.width, 0);
  stroke(pen, "#8d97a640", pixel);
}

export function drawFeatures(pen, pixel, replay) {
  const side = Math.max(1, 10 * pixel);
  replay.setup.features.forEach(({cells}, feature) => {
    pen.beginPath();
    for (const [x, y] of cells) pen.rect(x + (1 - side) / 2, y + (1 - side) / 2, side, side);
    fill(pen, feature === replay.quantity.feature ? "#efc9de" : "#f7e6ef");
    stroke(pen, "#a8487f", (feature === replay.quantity.feature ? 2 : 1) * pixel);
    if (replay.setup.features.length > 1 && pixel < 1 / 16) {
      label(pen, feature, cells[0][0] + 0.5, cells[0][1] + 0.5, 12 * pixel, "#a8487f");
    }
  });
}

export function drawRegion(pen, pixel, {low, high, radius}, name) {
  pen.beginPath();
  if (radius > 0) {
    pen.arc(low[0] + 0.5, low[1] + 0.5, Math.min(radius, 1e5) + 0.1, 0, TURN);
  } else {
    pen.rect(low[0], low[1], high[0] - low[0] + 1, high[1] - low[1] + 1);
  }
  fill(pen, "#d55e0022");
  stroke(pen, VERMILION, 1.5 * pixel, [6 * pixel, 4 * pixel]);
  const [x, top] = [(low[0] + high[0] + 1) / 2, radius > 0 ? low[1] + 0.4 - radius : low[1]];
  const [y, width] = [Math.max(top, 2 * pixel), (8 * name.length + 10) * pixel];
  pen.fillStyle = "#b34700";
  pen.fillRect(x - width / 2, y - 8 * pixel, width, 15 * pixel);
  label(pen, name, x, y - pixel, 11 * pixel, "white");
}

export function drawPath(pen, pixel, replay) {
  const recent = Math.max(replay.index - 30, 0);
  for (const [first, colour, width] of [
           [Math.max(replay.index - 3000, 0), "#e69f0060", 2], [recent, "#e69f00", 3]]) {
    pen.beginPath();
    for (let index = first; index <= replay.index; index++) {
      pen.lineTo(...replay.point(replay.selected, replay.snapshots[index]));
    }
    stroke(pen, colour, width * pixel);
  }
}

/** A message runs on the right of its link, so that both directions show. */
export function drawLinks(pen, pixel, {snapshot, setup, selected}, spots) {
  const roomy = (pixel < 1 / 14 || (snapshot.positions && spots.length <= 50)) &&
      snapshot.links.length < 1500;
  const draw = (wanted, shift, mark, has = () => true) => {
    pen.beginPath();
    eachLink(snapshot, (from, to, kind, link) => {
      if (Math.min(kind, DROPPED) !== wanted || !has(link)) return;
      const [[x0, y0], [x1, y1, radius]] = [spots[from], spots[to]];
      const length = Math.hypot(x1 - x0, y1 - y0) || 1;
      if (kind < DROPPED && length < radius + 2 * pixel) return;  // The agents would hide it.
      const [dx, dy] = [(x1 - x0) / length, (y1 - y0) / length];
      const at =
          (back,
           aside) => [x1 - dx * back - dy * (shift + aside), y1 - dy * back + dx * (shift + aside)];
      mark(at, length, radius);
    });
  };
  const line = (at, length) => {
    pen.moveTo(...at(length, 0));
    pen.lineTo(...at(0, 0));
  };
  const [shift, width] =
      roomy ? [3.5 * pixel, 2 * pixel] : [pixel, (spots.length > CROWD ? 1 : 1.5) * pixel];
  draw(IDLE, 0, line);
  stroke(pen, setup.hasRobots && snapshot.links.length > 900 ? "#8d97a620" : "#8d97a6", pixel);
  const arrow = (at, length, radius) => {
    line(at, length);
    if (!roomy) return;
    pen.moveTo(...at(radius, 0));
    pen.lineTo(...at(radius + 7 * pixel, 5 * pixel));
  };
  for (const {colour, boldness, has} of strengthClasses(setup.radio, snapshot)) {
    draw(DELIVERED, shift, arrow, has);
    stroke(pen, colour, width * boldness);
  }
  // At the edge of the range most messages are too weak, and would hide all others.
  const isWeak = (link) => setup.causes[snapshot.links[3 * link + 2] - DROPPED] === "signal";
  draw(DROPPED, shift, line, isWeak);
  stroke(pen, `${VERMILION}40`, pixel, [4 * pixel, 3 * pixel]);
  const isLost = (link) => !isWeak(link);
  draw(DROPPED, shift, line, isLost);
  stroke(pen, VERMILION, width, [4 * pixel, 3 * pixel]);
  const mark = (at, length) => cross(pen, ...at(length * 0.42, 0), (roomy ? 4 : 3) * pixel);
  draw(DROPPED, shift, mark, isLost);
  stroke(pen, VERMILION, width);
  if (snapshot.powers && selected !== null) labelPowers(pen, pixel, snapshot, selected, spots);
}

function labelPowers(pen, pixel, snapshot, selected, spots) {
  for (const [peer, dbm] of powersOf(snapshot, selected).slice(0, 16)) {
    const [x, y] = [0, 1].map((k) => 0.35 * spots[selected][k] + 0.65 * spots[peer][k]);
    pen.fillStyle = "#ffffffd8";
    pen.fillRect(x - 26 * pixel, y - 7 * pixel, 52 * pixel, 14 * pixel);
    label(pen, `${dbm} dBm`, x, y, 11 * pixel, INK);
  }
}

const stamps = new Map();

/** A small dot. Copying these is several times faster than drawing circles. */
function stamp(colour, side) {
  const key = colour + side;
  if (!stamps.has(key)) {
    stamps.set(key, element("canvas", {width: side, height: side}));
    const pen = stamps.get(key).getContext("2d");
    pen.arc(side / 2, side / 2, side / 2 - 0.5, 0, TURN);
    fill(pen, colour);
    stroke(pen, INK, side / 10);
  }
  return stamps.get(key);
}

export function drawAgents(pen, pixel, replay, spots, marked) {
  const isDot = (agent) => spots[agent][2] < 4 * pixel && replay.snapshot.status[agent] === RUNNING;
  const {a: scale, e: left, f: top} = pen.getTransform();
  const side = Math.round(6 * pixel * scale);
  pen.save();
  pen.resetTransform();
  spots.forEach(([x, y], agent) => {
    const corner = [left + x * scale, top + y * scale].map((at) => Math.round(at - side / 2));
    if (isDot(agent)) pen.drawImage(stamp(replay.colour(agent).fill, side), ...corner);
  });
  pen.restore();
  spots.forEach(([x, y, radius], agent) => {
    if (isDot(agent)) return;
    const [status, colour] = [replay.snapshot.status[agent], replay.colour(agent)];
    pen.beginPath();
    if (status === STOPPED)
      pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    else
      pen.arc(x, y, radius, 0, TURN);
    fill(pen, status === CRASHED ? "#d9dee6" : colour.fill);
    if (status === CRASHED) cross(pen, x, y, Math.max(0.6 * radius, 3.5 * pixel));
    stroke(pen, INK, (status === CRASHED ? 1.5 : 0.8) * pixel);
    if (status === PAUSED)
      label(pen, "II", x, y, 1.4 * radius, colour.ink);
    else if (status !== CRASHED && radius > 6.5 * pixel) {
      label(pen, agent + 1, x, y, radius * (agent < 99 ? 1.15 : 0.8), colour.ink);
    }
  });
  (replay.snapshot.flights || []).forEach(({position, collisions}, agent) => {
    const [x, y, radius] = spots[agent];
    const text = `${position[2].toFixed(1)} m${collisions.length > 0 ? ", hit!" : ""}`;
    label(
        pen, text, x, y + radius + 11 * pixel, 11 * pixel, collisions.length > 0 ? "#b34700" : INK);
  });
  const ring = (agent, gap, colour) => {
    const [x, y, radius] = spots[agent];
    pen.beginPath();
    pen.arc(x, y, radius + gap * pixel, 0, TURN);
    stroke(pen, colour, 3 * pixel);
  };
  marked.forEach((agent) => ring(agent, 4, "#e69f00"));
  if (replay.snapshot.step === replay.details.stepAtFault)
    replay.agentsAtFault.forEach((agent) => ring(agent, 8, VERMILION));
}

/** Beside each agent that has a name, where there is room. Those that matter most come first. */
export function drawNames(pen, pixel, replay, spots, room) {
  if (replay.setup.groups.length === 0 || spots.length > CROWD) return;
  pen.font = "600 11px system-ui, sans-serif";
  const first = replay.selected === null ? [] : [replay.selected];
  for (const agent of new Set([...first, ...replay.agentsInOrder])) {
    const name = agentLabel(replay.setup, agent + 1);
    const [x, y, radius] = spots[agent];
    const [across, down] = [(pen.measureText(name).width / 2 + 2) * pixel, 7 * pixel];
    const matters = agent === replay.selected || replay.involved.includes(agent);
    const place = (matters ? [1, 14, 28, 56, 112] : [1])
                      .flatMap(
                          (gap) => [[0, -1], [1, 0], [-1, 0], [0, 1]].map(
                              ([dx, dy]) =>
                                  [x + dx * (radius + across + gap * pixel),
                                   y + dy * (radius + down + gap * pixel)]))
                      .find(
                          ([left, top]) => left >= across - 6 * pixel &&
                              left + across <= replay.setup.width + 6 * pixel &&
                              room.take([left - across, top - down, left + across, top + down]));
    if (!place || name === `${agent + 1}`) continue;
    if (matters) {
      pen.beginPath();
      const share = radius / Math.hypot(place[0] - x, place[1] - y);
      pen.moveTo(x + share * (place[0] - x), y + share * (place[1] - y));
      pen.lineTo(...place);
      stroke(pen, "#8d97a6", pixel);
    }
    pen.fillStyle = "#ffffffd8";
    pen.fillRect(place[0] - across, place[1] - down, 2 * across, 2 * down);
    label(pen, name, ...place, 11 * pixel, replay.agentsAtFault.includes(agent) ? "#b34700" : INK);
  }
}
