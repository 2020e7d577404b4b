// A run's messages, each with its fate, from the JSON that replay_step.cpp writes.
import {counted, shorten} from "./dom.js";
import {CRASHED, whyLost} from "./snapshots.js";
import {agentName} from "./names.js";

const LATE_SECONDS = 0.002;  // A frame in real time may take this long by itself.

/** Joins what each step says of a message: that it was sent, arrived or was dropped. */
export class MessageLog {
  constructor({stepSeconds, latencySeconds}) {
    Object.assign(this, {stepSeconds, latencySeconds});
    this.byId = new Map();
    this.all = [];
    this.until = 0;
  }

  /**
   * Agents count from 0 here. `ended` is the step of its arrival or its loss. A frame also has the
   * times at which it `left` and `arrived`, in steps.
   */
  entry([from, to, sent, number, copy]) {
    const id = [from, to, sent, number, copy].join(" ");
    if (!this.byId.has(id)) {
      const message = {from: from - 1, to: to - 1, sent, number, copy, ended: null, cause: null};
      this.byId.set(id, message);
      this.all.push(message);
    }
    return this.byId.get(id);
  }

  add(snapshots) {
    for (const {step, messages} of snapshots.filter(({step}) => step >= this.until)) {
      this.until = step + 1;
      if (!messages) continue;
      const {sent, payloads, delivered, dropped, arrivals} = JSON.parse(messages);
      for (const row of sent) {
        const message = Object.assign(this.entry(row), {payload: payloads[row[5]]});
        if (message.payload && message.payload.frame) {
          message.left = message.payload.time / this.stepSeconds;
          message.onTime = message.left + (this.latencySeconds + LATE_SECONDS) / this.stepSeconds;
        }
      }
      arrivals.forEach((row) => (this.entry(row).arrived = row[5] / 1e6 / this.stepSeconds));
      delivered.forEach((row) => (this.entry(row).ended = step));
      dropped.forEach((row) => Object.assign(this.entry(row), {ended: step, cause: row[5]}));
    }
  }

  /**
   * Those under way at some time between two steps. A thinned page cannot tell what is in flight.
   */
  between(first, last, thinned) {
    return this.all.filter(
        ({sent, ended}) => sent - 1 <= last && (ended === null ? !thinned : ended >= first));
  }
}

/** As style.css knows it. */
export function kindOf({sent, ended, cause, copy, arrived, onTime}) {
  if (cause !== null) return "dropped";
  if (ended === null) return "waiting";
  if (copy > 0) return "doubled";
  return (onTime === undefined ? ended > sent : arrived > onTime) ? "late" : "delivered";
}

export function describeMessage(message, replay) {
  const {from, to, sent, ended, cause, copy, left, arrived} = message;
  const seconds = (steps) => steps * replay.setup.stepSeconds;
  const isFrame = left !== undefined;
  let fate = "still in flight";
  if (cause !== null) {
    const down = replay.snapshots[replay.indexAt(ended)].status[to] === CRASHED;
    const why = whyLost(replay.setup, cause);
    fate = `lost${isFrame ? "" : ` at step ${ended}`}: ${
        down && why === "out of range" ? "receiver crashed" : why}`;
  } else if (ended !== null && isFrame) {
    fate = `arrived ${(1000 * seconds(arrived - left)).toFixed(2)} ms later`;
  } else if (ended !== null) {
    fate =
        `arrived at step ${ended}${ended > sent ? `, ${counted(ended - sent, "step")} late` : ""}`;
  }
  const what = copy > 0 ? "A duplicate from" : "From";
  const when = isFrame ? `${seconds(left).toFixed(4)} s` : `step ${sent}`;
  return `${what} ${agentName(replay.setup, from + 1)} to ${
      agentName(replay.setup, to + 1)}, sent at ${when}, ${fate}`;
}

/** The story's event of a frame, if there is one. */
export function eventOf({from, payload}, story) {
  return story && payload && payload.frame ? story.frame(from + 1, payload.time) : undefined;
}

export function payloadText(message, story) {
  const [{payload}, event] = [message, eventOf(message, story)];
  if (event) return [event.text, event.note, payload.frame[1]].filter(Boolean).join("\n");
  if (payload && payload.frame) return payload.frame[1];
  return payload ? payload.filter(Boolean).join("\n") || "(empty)" : "(not recorded)";
}

/** A few words for an arrow: a body's text, its `type`, or its start. */
export function payloadLabel(message, story) {
  const [{payload}, event] = [message, eventOf(message, story)];
  if (event && event.isChatter) return message.cause === null ? "" : event.text;
  if (event) {
    const name = / on port \d+$/.test(event.text) ? payload.frame[0] : event.text;
    const briefName = name.replace(/\S+(\/[^/\s]+)$/, "…$1");  // A topic's end says the most.
    return event.carried ? `${briefName}: ${event.carried}` : briefName;
  }
  if (payload && payload.frame) return payload.frame[0];
  if (!payload || !payload[0]) return "";
  const body = JSON.parse(payload[0]);
  const name = [body, body && body.type, body && body.kind].find((one) => typeof one === "string");
  return shorten(name === undefined ? payload[0] : name, 18);
}
