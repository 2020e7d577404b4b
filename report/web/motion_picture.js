// What the map shows of robots that drive and fly: trails, heights, and where two came closest.
import {agentLabel} from "./names.js";
import {INK, VERMILION} from "./dom.js";
import {cross, label, stroke} from "./map_picture.js";

const MOST_AGENTS = 50;
const TRAIL_SECONDS = 10;

/** The agents that get a trail and a height. */
function shownAgents(replay) {
  const {setup, selected} = replay;
  if (!setup.metres || !setup.metres.hasHeights) return [];
  const agents = setup.agents <= MOST_AGENTS ? [...Array(setup.agents).keys()] : [selected];
  return agents.filter((agent) => agent !== null && replay.position(agent));
}

export function drawTrails(pen, pixel, replay, spots) {
  const first =
      replay.indexAt(replay.snapshot.step - Math.max(TRAIL_SECONDS / replay.setup.stepSeconds, 10));
  for (const agent of shownAgents(replay)) {
    pen.beginPath();
    for (let index = first; index <= replay.index; index++) {
      pen.lineTo(...replay.point(agent, replay.snapshots[index]));
    }
    pen.lineTo(spots[agent][0], spots[agent][1]);
    stroke(pen, "#5b667888", 2 * pixel);
  }
}

export function drawHeights(pen, pixel, replay, spots, room) {
  for (const agent of shownAgents(replay)) {
    const [[x, y, radius], height] = [spots[agent], replay.position(agent)[2]];
    const [text, above] = [`↑${(height || 0).toFixed(1)} m`, y - radius - 9 * pixel];
    if (height !== 0 && room.claim(pen, pixel, text, x, above, 11))
      label(pen, text, x, above, 11 * pixel, INK);
  }
}

function nearMissText(setup, {metres, seconds, agents}) {
  const names = agents.map((id) => agentLabel(setup, id));
  return `closest: ${names.join(" and ")}, ${metres.toFixed(2)} m at ${seconds.toFixed(1)} s`;
}

export function drawNearMiss(pen, pixel, replay, room) {
  const {nearMiss} = replay.details;
  if (!nearMiss) return;
  const [x, y] = replay.toCells(nearMiss.place);
  pen.beginPath();
  cross(pen, x, y, 5 * pixel);
  stroke(pen, VERMILION, 2 * pixel);
  const text = nearMissText(replay.setup, nearMiss);
  const below =
      [34, 50, 66, 82].find((gap) => room.claim(pen, pixel, text, x, y + gap * pixel, 12));
  label(pen, text, x, y + (below || 34) * pixel, 12 * pixel, "#b34700");
}
