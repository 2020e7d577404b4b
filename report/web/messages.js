// A run's messages, each with its fate, from the JSON that replay_step.cpp writes.
import {counted, shorten} from "./dom.js";
import {CRASHED, whyLost} from "./snapshots.js";

/** Joins what each step says of a message: that it was sent, arrived or was dropped. */
export class MessageLog {
  constructor() {
    this.byId = new Map();
    this.all = [];
    this.until = 0;
  }

  /** Agents count from 0 here. `ended` is the step of its arrival or its loss. */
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
      const {sent, payloads, delivered, dropped} = JSON.parse(messages);
      sent.forEach((row) => (this.entry(row).payload = payloads[row[5]]));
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
export function kindOf({sent, ended, cause, copy}) {
  if (cause !== null) return "dropped";
  if (ended === null) return "waiting";
  if (copy > 0) return "doubled";
  return ended > sent ? "late" : "delivered";
}

export function describeMessage(message, replay) {
  const {from, to, sent, ended, cause, copy} = message;
  let fate = "still in flight";
  if (cause !== null) {
    const down = replay.snapshots[replay.indexAt(ended)].status[to] === CRASHED;
    const why = whyLost(replay.setup, cause);
    fate = `lost at step ${ended}: ${down && why === "out of range" ? "receiver crashed" : why}`;
  } else if (ended !== null) {
    fate =
        `arrived at step ${ended}${ended > sent ? `, ${counted(ended - sent, "step")} late` : ""}`;
  }
  const what = copy > 0 ? "A duplicate from" : "From";
  return `${what} agent ${from + 1} to agent ${to + 1}, sent at step ${sent}, ${fate}`;
}

export function payloadText({payload}) {
  return payload ? payload.filter(Boolean).join("\n") || "(empty)" : "(not recorded)";
}

/** A few words for an arrow: a body's text, its `type`, or its start. */
export function payloadLabel({payload}) {
  if (!payload || !payload[0]) return "";
  const body = JSON.parse(payload[0]);
  const name = [body, body && body.type, body && body.kind].find((one) => typeof one === "string");
  return shorten(name === undefined ? payload[0] : name, 18);
}
