// The snapshots of a run, as replay_step.cpp packs them.

export const STATUSES = ["running", "paused", "crashed", "stopped"];
export const RUNNING = 0;
export const PAUSED = 1;
export const CRASHED = 2;
export const STOPPED = 3;

// A link's kind. One that was dropped has its cause added.
export const IDLE = 0;
export const DELIVERED = 1;
export const DROPPED = 2;

export async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

class Cursor {
  constructor(bytes, at) {
    this.bytes = bytes;
    this.at = at;
    this.scratch = new DataView(new ArrayBuffer(8));
  }

  whole() {
    let number = 0;
    for (let scale = 1;; scale *= 128) {
      const byte = this.bytes[this.at++];
      number += (byte & 127) * scale;
      if (!(byte & 128)) return number;
    }
  }

  text() {
    const size = this.whole();
    this.at += size;
    return size === 0 ? "" : new TextDecoder().decode(this.bytes.subarray(this.at - size, this.at));
  }

  value(size) {
    for (let i = 0; i < size; i++) this.scratch.setUint8(i, this.bytes[this.at++]);
    return this.scratch.getFloat64(0);
  }
}

function signed(change) {
  return change % 2 ? -(change + 1) / 2 : change / 2;
}

/** Each agent's vars, as a map from a name to JSON. */
function varsFrom(lists, agents) {
  const none = new Map();
  return Array.from({length: agents}, (_, agent) => lists[agent] ? new Map(lists[agent]) : none);
}

/** An access point's own entry has the agent -1. */
function portFrom([network, agent, accessPoint, hasCarrier, isRoaming, lease, kilobits]) {
  return {
    network: network - 1,
    agent: agent - 1,
    accessPoint,
    hasCarrier,
    isRoaming,
    lease,
    kilobits
  };
}

/** The agents that have positions in metres. */
function moversOf({metres, agents}) {
  return (metres ? metres.movers : [])
      .flatMap(([first, count]) => Array.from({length: count}, (_, member) => first + member))
      .filter((agent) => agent < agents);
}

/**
 * `links` holds three numbers for each: sender, receiver and kind. Agents count from 0 here.
 * `powers` has each link's dBm, and `positions` x, y and z in centimetres, or NaN for an agent on
 * the grid. `messages` stays JSON until the conversation is shown.
 */
export async function unpackSnapshots(base64, setup) {
  const moves = new Cursor(await inflate(base64), 0);
  const [count, size, movesSize, eventsSize] = [0, 0, 0, 0].map(() => moves.whole());
  const events = new Cursor(moves.bytes, moves.at + movesSize);
  const values = new Cursor(moves.bytes, events.at + eventsSize);
  const features = setup.features.length;
  let places = new Int32Array(setup.agents);
  let states = new Float64Array(setup.agents * features);
  let vars = varsFrom([], setup.agents);
  let ports = [];
  const movers = moversOf(setup);
  let positions = movers.length > 0 ? new Float64Array(3 * setup.agents).fill(NaN) : null;
  const axes = setup.metres && setup.metres.hasHeights ? [0, 1, 2] : [0, 1];
  const moving = movers.flatMap((agent) => axes.map((axis) => 3 * agent + axis));
  const snapshots = [];
  while (snapshots.length < count) {
    const step = events.whole();
    const status = new Uint8Array(setup.agents);
    places = places.slice();
    states = states.slice();
    for (let i = 0; i < setup.agents; i++) {
      const code = moves.whole();
      places[i] += signed(code >> 3);
      status[i] = code & 3;
      for (let f = 0; code & 4 && f < features; f++) states[i * features + f] = values.value(size);
    }
    positions = positions && positions.slice();
    for (const at of moving) positions[at] = (positions[at] || 0) + signed(moves.whole());
    const airLoads = setup.sharesAir ? status.map(() => moves.whole()) : null;
    const links = new Int32Array(3 * events.whole());
    const powers = setup.radio.signal ? new Int16Array(links.length / 3) : null;
    for (let k = 0, to = -1; k < links.length; k += 3) {
      const code = events.whole();
      to += signed(code >> 5);
      links[k] = events.whole() - 1;
      links[k + 1] = to;
      links[k + 2] = code & 31;
      if (powers) powers[k / 3] = signed(events.whole());
    }
    const readings = Array.from({length: events.whole()}, () => ({
                                                            agent: events.whole() - 1,
                                                            feature: events.whole(),
                                                            value: values.value(size),
                                                          }));
    const flights = JSON.parse(events.text() || "null");
    const newVars = events.text();
    vars = newVars ? varsFrom(JSON.parse(newVars), setup.agents) : vars;
    const newPorts = events.text();
    ports = newPorts ? JSON.parse(newPorts).map(portFrom) : ports;
    const messages = events.text();
    snapshots.push({
      step,
      places,
      positions,
      airLoads,
      status,
      states,
      links,
      powers,
      readings,
      flights,
      vars,
      ports,
      messages
    });
  }
  return snapshots;
}

export function eachLink(snapshot, visit) {
  const {links} = snapshot;
  for (let k = 0; k < links.length; k += 3) visit(links[k], links[k + 1], links[k + 2], k / 3);
}

/** An agent's peers, each with its link's dBm, the strongest first. */
export function powersOf(snapshot, agent) {
  const powers = new Map();
  eachLink(snapshot, (from, to, kind, link) => {
    if ((from === agent) !== (to === agent))
      powers.set(from === agent ? to : from, snapshot.powers[link]);
  });
  return [...powers].sort((a, b) => b[1] - a[1]);
}

/** The cause of a drop, in words. */
export function whyLost(setup, cause) {
  return setup.causeWords[cause];
}
