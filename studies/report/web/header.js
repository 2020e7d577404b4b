import {DATA, byId, counted, showCommand, showNotices, whole} from "./dom.js";
import {CRASHED, DELIVERED, DROPPED, eachLink} from "./reel.js";

function headline({story, lastStep}, live) {
  const steps = counted(Math.max(lastStep, 0), "step");
  const known = {
    consensus: [`consensus after ${steps}`, "good"],
    completed: [`completed ${steps}`, "good"],
    step_limit: [`no consensus after ${steps}`, "bad"],
    "": [live ? (story.paused ? "live, paused" : "live") : "cut off", ""],
  };
  return Object.keys(known).includes(story.outcome) ?
      known[story.outcome] :
      [`${story.outcome} at step ${whole(Math.max(lastStep, 0))}`, "bad"];
}

export function showHeader(replay, live) {
  const {stage, story} = replay;
  const [text, mood] = headline(replay, live);
  Object.assign(byId("outcome"), {textContent: text, className: `badge ${mood}`});
  byId("facts").textContent = [
    `${counted(stage.swarm, "agent")} on ${stage.width} × ${stage.height}`,
    `seed ${stage.seed}`,
    stage.physics && `${whole(Math.max(replay.lastStep, 0) * stage.physics.stepTime)} s of flight`,
    `${counted(story.delivered, "message")} delivered, ${whole(story.dropped)} dropped`,
    story.digest && `digest ${story.digest}${story.reproducible ? "" : " (not reproducible)"}`,
  ].filter(Boolean).join(" · ");
  showCommand(story.command);
  showNotices([
    story.reason,
    ...story.warnings,
    !live && replay.slides.length === 0 && "There is no step to show.",
    story.stride > 1 &&
        `This run is thinned: the page has 1 in ${
            whole(story.stride)} steps, with their messages and readings. A trace has them all.`,
    stage.agents < stage.swarm &&
        `This swarm is thinned: the page has agents 1 to ${
            whole(stage.agents)}, and the messages among them.`,
    DATA.rounded && "States are rounded to about six digits, to keep this file small.",
  ].filter(Boolean));
}

/** The line above the map. */
export function showCounts(replay) {
  const {slide, stage} = replay;
  const kinds = [0, 0, 0];
  eachLink(slide, (from, to, kind) => kinds[Math.min(kind, DROPPED)]++);
  const crashed = slide.status.filter((status) => status === CRASHED).length;
  const settled = slide.status
                      .filter(
                          (status, agent) => status !== CRASHED &&
                              Math.abs(replay.state(agent) - replay.truth) < stage.epsilon)
                      .length;
  byId("now").textContent = [
    `${whole(settled)} of ${whole(stage.agents)} settled`,
    crashed > 0 && `${whole(crashed)} crashed`,
    `${whole(kinds[DELIVERED])} delivered`,
    `${whole(kinds[DROPPED])} dropped`,
  ].filter(Boolean).join(" · ");
}
