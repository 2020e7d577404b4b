// A run's story, from story.cpp's data.

import {agentName, processName} from "./names.js";

const MARKS = ["", "added", "missing"];
const FRAMING = ["parting", "fault", "violation"];

/** Its events, and what the other views ask of them. Agents count from 1 here. */
export class Story {
  constructor({events, texts, involved, isCompared, notes}, setup) {
    Object.assign(this, {involved, isCompared, notes, setup});
    this.events = events.map(
        ([time, kind, agent, process, peers, text, carried, note, mark, flags], index) => ({
          index,
          time,
          kind: texts[kind],
          agent,
          process,
          peers: texts[peers] ? texts[peers].split(" ").map(Number) : [],
          text: texts[text],
          carried: texts[carried],
          note: texts[note],
          mark: MARKS[mark],
          isRoutine: (flags & 1) !== 0,
          isQuoted: (flags & 2) !== 0,
          isChatter: (flags & 4) !== 0,
          frames: FRAMING.includes(texts[kind]),  // It is shown whatever is searched for.
        }));
    this.byFrame = new Map(this.events.filter(({peers}) => peers.length > 0)
                               .map((event) => [`${event.agent} ${event.time}`, event]));
  }

  /** The event of the frame that a robot sent at that time, if there is one. */
  frame(agent, time) {
    return this.byFrame.get(`${agent} ${time}`);
  }

  stepOf({time}) {
    return this.setup.hasRobots ? time / this.setup.stepSeconds : time;
  }

  when({time}) {
    return this.setup.hasRobots ? `${time.toFixed(3)} s` : `step ${time}`;
  }

  who({kind, frames, agent, process, peers}) {
    if (frames) return kind === "parting" ? "" : kind;
    if (peers.length === 0) return processName(this.setup, agent, process);
    const to = peers.length === 1 ? agentName(this.setup, peers[0]) : `${peers.length} agents`;
    return `${agentName(this.setup, agent)} → ${to}`;
  }

  /** `words` are in lower case, and it must have them all. */
  matches(event, words) {
    event.searched = event.searched || [
      this.who(event), event.kind === "lost" ? "lost" : "", event.text, event.carried
    ].join(" ").toLowerCase();
    return words.every((word) => event.searched.includes(word));
  }
}
