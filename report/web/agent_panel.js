import {CROWD, brief, byId, element, table, tableRow, whole} from "./dom.js";
import {FLIGHT_TITLES, cameraFigure, collisionTexts, flightEntries} from "./flight_view.js";
import {AIR_LOAD, FeatureState, varLabel} from "./quantities.js";
import {CRASHED, DELIVERED, DROPPED, STATUSES, eachLink, powersOf, whyLost} from "./snapshots.js";
import {agentLabel, agentName} from "./names.js";
import {linkEvents, portText, portsOf} from "./networks.js";

const MOST_ROWS = 25;
const MOST_ENTRIES = 40;
const MOST_VAR_COLUMNS = 4;
const WIDE_COLUMNS = ["state", "position", FLIGHT_TITLES[1]];

/** A table of the agents at the shown step, or the diary of the selected one. */
export class AgentPanel {
  constructor(replay, seek) {
    this.replay = replay;
    this.seek = seek;
    this.diary = null;
    this.timer = null;
    byId("agent").max = replay.setup.agents;
    byId("agents").classList.toggle("named", replay.setup.groups.length > 0);
    byId("agent").oninput = (event) => replay.select(event.target.valueAsNumber - 1);
    byId("all-agents").onclick = () => replay.select(null);
    replay.on("choice", () => this.follow());
    replay.on("snapshot", () => this.refresh());
  }

  /** Beside a crowded map, laying out the table at every picture would halve the frame rate. */
  refresh() {
    if (this.replay.setup.agents <= CROWD || this.replay.selected !== null) return this.draw();
    this.timer = this.timer || setTimeout(() => this.draw(), 250);
  }

  /** Brings the selected agent's diary up to the last snapshot. */
  follow() {
    const {selected, snapshots, setup} = this.replay;
    byId("all-agents").hidden = selected === null;
    if (document.activeElement !== byId("agent"))
      byId("agent").value = selected === null ? "" : selected + 1;
    if (!this.diary || this.diary.agent !== selected) {
      this.diary = {
        agent: selected,
        until: 0,
        Readings: [],
        Heard: [],
        Lost: [],
        Collisions: [],
        Links: [],
        last: null
      };
    }
    const {diary} = this;
    for (const snapshot of selected === null ? [] :
                                               snapshots.filter(({step}) => step >= diary.until)) {
      const {step} = snapshot;
      for (const {feature, value} of snapshot.readings.filter(({agent}) => agent === selected)) {
        diary.Readings.push({
          step,
          text: brief(value) + (setup.features.length > 1 ? ` of feature ${feature}` : "")
        });
      }
      eachLink(snapshot, (from, to, kind) => {
        if (kind === DELIVERED && to === selected)
          diary.Heard.push({step, text: `from ${agentLabel(setup, from + 1)}`});
        if (kind >= DROPPED && (from === selected || to === selected)) {
          const way = to === selected ? `from ${agentLabel(setup, from + 1)}` :
                                        `to ${agentLabel(setup, to + 1)}`;
          diary.Lost.push({step, text: `${way}: ${whyLost(setup, kind - DROPPED)}`});
        }
      });
      for (const text of snapshot.flights ? collisionTexts(snapshot.flights[selected]) : []) {
        diary.Collisions.push({step, text});
      }
      for (const text of linkEvents(setup, diary.last || snapshot, snapshot, selected)) {
        diary.Links.push({step, text});
      }
      diary.last = snapshot;
      diary.until = step + 1;
    }
    this.columns = this.chooseColumns();
  }

  /**
   * Each has a title, and what makes an agent's entry. The shown quantity comes with its colour.
   */
  chooseColumns() {
    const {replay} = this;
    const {setup, quantity, chosen} = replay;
    const swatch = (agent) => {
      const crashed = replay.snapshot.status[agent] === CRASHED;
      const style = `background: ${crashed ? "#d9dee6" : replay.colour(agent).fill}`;
      return element("i", {className: "swatch state", style});
    };
    const entry = (title, text, agent, shown) =>
        element("span", {title}, text, ...(shown ? [swatch(agent)] : []));
    const columns = [];
    const place = (agent) => {
      const position = replay.position(agent);
      return position ? `${position.map((at) => at.toFixed(1)).join(", ")} m` :
                        `[${replay.cell(agent).join(", ")}]`;
    };
    if (setup.width * setup.height > 1 || setup.features.length > 0)
      columns.push([replay.snapshot.positions ? "position" : "cell", place]);
    setup.networks.forEach(({name}, place) => {
      const ports = (agent) =>
          portsOf(replay.snapshot, agent).filter(({network}) => network === place);
      columns.push([name, (agent) => ports(agent).map(portText).join("")]);
    });
    if (setup.sharesAir) {
      const load = (agent) => `${replay.snapshot.airLoads[agent]}%`;
      columns.push(["air", (agent) => entry(AIR_LOAD, load(agent), agent, chosen === AIR_LOAD)]);
    }
    if (setup.features.length > 0) {
      const states = "truth" in quantity ? quantity : new FeatureState(replay, 0);
      columns.push([
        "state",
        (agent) => {
          const state = states.read(agent, replay.snapshot);
          return entry(state, brief(state), agent, states === quantity);
        }
      ]);
    }
    const names =
        replay.varValues.names.filter((name, place) => place < MOST_VAR_COLUMNS || name === chosen);
    for (const name of names) {
      columns.push([
        name,
        (agent) => {
          const json = replay.snapshot.vars[agent].get(name) || "";
          const text = /^-?\d+[.e]/.test(json) ? brief(Number(json), 4) : varLabel(json);
          return entry(varLabel(json), text, agent, name === chosen);
        }
      ]);
    }
    return columns;
  }

  draw() {
    clearTimeout(this.timer);
    this.timer = null;
    const {selected, setup} = this.replay;
    const all = Array.from({length: Math.min(setup.agents, MOST_ROWS)}, (_, agent) => agent);
    const some = setup.agents > MOST_ROWS ? `Agents 1 to ${MOST_ROWS}` : "Agents";
    byId("agent-title").textContent = selected === null ? `${some}: click one, here or on the map` :
                                                          agentName(setup, selected + 1, "Agent");
    const rows = (selected === null ? all : [selected]).map((agent) => this.row(agent));
    const {flights} = this.replay.snapshot;
    const titles = [
      "agent", ...this.columns.map(([title]) => title), "status", "heard",
      ...(flights ? FLIGHT_TITLES : [])
    ];
    const parts = [table(titles, rows)];
    const hasHeights = setup.metres !== null && setup.metres.hasHeights;
    if (setup.networks.length > 0 || hasHeights)
      parts[0].style.minWidth = `${6.5 * titles.length + (hasHeights ? 3 : 0)}em`;
    const roomy =
        setup.networks.filter(({accessPoints}) => accessPoints.length > 0).map(({name}) => name);
    for (const head of parts[0].querySelectorAll("th")) {
      head.classList.toggle("wide", WIDE_COLUMNS.includes(head.textContent));
      head.classList.toggle("network", roomy.includes(head.textContent));
      if (head.textContent === "position" && hasHeights) head.style.width = "10.5em";
    }
    if (selected !== null) {
      const lists = [
        ...(setup.features.length > 0 ? ["Readings"] : []), "Heard", "Lost",
        ...(setup.networks.length > 0 ? ["Links"] : []),
        ...(this.diary.Collisions.length > 0 ? ["Collisions"] : [])
      ];
      const camera = flights ? [cameraFigure(flights[selected], setup.physics.camera)] : [];
      parts.push(element(
          "div", {className: "diary"}, ...camera, ...this.varList(), ...this.signalList(),
          ...lists.map((title) => this.list(title))));
    }
    byId("agents").replaceChildren(...parts);
  }

  row(agent) {
    const {replay} = this;
    const heard = [];
    eachLink(
        replay.snapshot,
        (from, to, kind) =>
            kind === DELIVERED && to === agent && heard.push(agentLabel(replay.setup, from + 1)));
    const status = replay.snapshot.status[agent];
    // A click would miss, since rows are replaced while the run plays.
    const onpointerdown = (event) => event.pointerType === "mouse" && replay.select(agent);
    return tableRow({onpointerdown, onclick: () => replay.select(agent)}, [
      agentLabel(replay.setup, agent + 1), ...this.columns.map(([, entry]) => entry(agent)),
      STATUSES[status], heard.join(" "),
      ...(replay.snapshot.flights ? flightEntries(replay.snapshot.flights[agent]) : [])
    ]);
  }

  /** All of the selected agent's vars, in full. */
  varList() {
    const vars = [...this.replay.snapshot.vars[this.replay.selected]];
    const items = vars.map(([name, json]) => element("li", {}, element("b", {}, name), " ", json));
    const list = element("ol", {id: "vars"}, ...items);
    return vars.length > 0 ? [element("div", {}, element("h3", {}, "Vars"), list)] : [];
  }

  /** The strength of each of the selected agent's links. */
  signalList() {
    const {snapshot, selected} = this.replay;
    if (!snapshot.powers) return [];
    const items = powersOf(snapshot, selected)
                      .slice(0, MOST_ENTRIES)
                      .map(
                          ([peer, dbm]) => element(
                              "li", {}, `${agentName(this.replay.setup, peer + 1)}: ${dbm} dBm`));
    return [element(
        "div", {}, element("h3", {}, "Signal"), element("ol", {id: "signal"}, ...items))];
  }

  /** Up to the shown step, the latest first. */
  list(title) {
    const past = this.diary[title].filter(({step}) => step <= this.replay.snapshot.step);
    const entries =
        past.slice(-MOST_ENTRIES)
            .reverse()
            .map(
                ({step, text}) => element(
                    "li",
                    {onclick: () => this.seek(step), title: `Go to ${this.replay.moment(step)}`},
                    element("b", {}, this.replay.setup.hasRobots ? this.replay.moment(step) : step),
                    " ", text));
    return element(
        "div", {}, element("h3", {}, `${title}: ${whole(past.length)}`),
        element("ol", {id: title.toLowerCase()}, ...entries));
  }
}
