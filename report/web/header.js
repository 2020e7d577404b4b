import {DATA, brief, byId, counted, showCommand, showNotices, whole} from "./dom.js";
import {CRASHED, DELIVERED, DROPPED, eachLink} from "./snapshots.js";

function headline(replay, live) {
  const {details, lastStep, setup} = replay;
  const last = Math.max(lastStep, 0);
  const steps = setup.hasRobots ? replay.moment(last) : counted(last, "step");
  const failedAt = details.stepAtFault === null ? lastStep : details.stepAtFault;
  const known = {
    consensus: [`consensus after ${steps}`, "good"],
    completed: [`completed ${steps}`, "good"],
    step_limit: [`no consensus after ${steps}`, "bad"],
    "": [live ? (details.paused ? "live, paused" : "live") : "cut off", ""],
  };
  return Object.keys(known).includes(details.outcome) ?
      known[details.outcome] :
      [`${details.outcome} at ${replay.moment(Math.max(failedAt, 0))}`, "bad"];
}

/** Of a latency's figures, only two. */
function metricText([name, value]) {
  const [latency, figure] = name.split(".");
  if (!figure) return `${name} ${brief(value, 4)}`;
  return ["median", "p99"].includes(figure) && `${latency} ${figure} ${brief(value, 4)} s`;
}

export function showHeader(replay, live) {
  const {setup, details} = replay;
  const [text, mood] = headline(replay, live);
  Object.assign(byId("outcome"), {textContent: text, className: `badge ${mood}`});
  byId("facts").textContent = [
    counted(setup.swarm, "agent") +
        (setup.width * setup.height > 1 ? ` on ${setup.width} × ${setup.height}` : ""),
    `seed ${setup.seed}`,
    setup.physics && `${whole(Math.max(replay.lastStep, 0) * setup.physics.stepTime)} s of flight`,
    `${counted(details.delivered, "message")} delivered, ${whole(details.dropped)} dropped`,
    ...Object.entries(details.metrics).map(metricText),
    details.digest &&
        `digest ${details.digest}${details.reproducible ? "" : " (not reproducible)"}`,
    ...setup.composeFiles,
    ...Object.entries(setup.images).map(([service, digest]) => `${service} ${digest.slice(0, 19)}`),
  ].filter(Boolean).join(" · ");
  showCommand(details.command);
  showNotices([
    details.reason,
    ...details.warnings,
    !live && replay.snapshots.length === 0 && "There is no step to show.",
    details.stride > 1 &&
        `This run is thinned: the page has 1 in ${
            whole(details.stride)} steps, with their messages and readings. A trace has them all.`,
    setup.agents < setup.swarm &&
        `This swarm is thinned: the page has agents 1 to ${
            whole(setup.agents)}, and the messages among them.`,
    details.messagesFrom > 0 &&
        `The conversation starts at ${replay.moment(details.messagesFrom)}. A trace has all of it.`,
    DATA.rounded && "States are rounded to about six digits, to keep this file small.",
  ].filter(Boolean));
}

/** The line above the map. */
export function showCounts(replay) {
  const {snapshot, setup, quantity} = replay;
  const kinds = [0, 0, 0];
  eachLink(snapshot, (from, to, kind) => kinds[Math.min(kind, DROPPED)]++);
  const crashed = snapshot.status.filter((status) => status === CRASHED).length;
  const settled = snapshot.status
                      .filter(
                          (status, agent) => status !== CRASHED &&
                              Math.abs(replay.value(agent) - quantity.truth) < setup.epsilon)
                      .length;
  byId("now").textContent = [
    "truth" in quantity && `${whole(settled)} of ${whole(setup.agents)} settled`,
    crashed > 0 && `${whole(crashed)} crashed`,
    `${whole(kinds[DELIVERED])} delivered`,
    `${whole(kinds[DROPPED])} dropped`,
  ].filter(Boolean).join(" · ");
}
