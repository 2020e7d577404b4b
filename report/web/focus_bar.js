import {byId, element} from "./dom.js";
import {agentLabel} from "./names.js";

const FEW_AGENTS = 8;

/** The buttons that narrow the story and the conversation to some robots, the involved first. */
export function offerFocus(replay) {
  const {setup, involved} = replay;
  const choose = (focus) => {
    replay.focus = focus;
    replay.tell("choice");
  };
  const button = (text, isPressed, onclick) => {
    const made = element("button", {onclick}, text);
    made.setAttribute("aria-pressed", isPressed);
    return made;
  };
  const toggle = (agent) => {
    const others = (replay.focus || []).filter((other) => other !== agent);
    const focus = replay.focus && replay.focus.includes(agent) ? others : [...others, agent];
    choose(focus.length > 0 ? focus : null);
  };
  const draw = () => {
    const {focus} = replay;
    const listed = replay.agentsInOrder.filter(
        (agent) => setup.agents <= FEW_AGENTS || involved.includes(agent) ||
            (focus !== null && focus.includes(agent)));
    const rest = replay.agentsInOrder.filter((agent) => !listed.includes(agent));
    const more = element(
        "select",
        {ariaLabel: "Another robot", onchange: () => toggle(rest[more.selectedIndex - 1])},
        ...["Others", ...rest.map((agent) => agentLabel(setup, agent + 1))].map(
            (text) => element("option", {}, text)));
    const own = listed.map((agent) => {
      const made = button(
          agentLabel(setup, agent + 1), focus !== null && focus.includes(agent),
          () => toggle(agent));
      made.classList.toggle("at-fault", replay.agentsAtFault.includes(agent));
      return made;
    });
    const some = involved.length > 0 && involved.length < setup.agents;
    byId("focus").replaceChildren(
        button("All", focus === null, () => choose(null)),
        ...(some ? [button("Involved", focus === involved, () => choose(involved))] : []), ...own,
        ...(rest.length > 0 ? [more] : []));
  };
  replay.focus = setup.agents > FEW_AGENTS && involved.length > 1 ? involved : null;
  replay.on("choice", draw);
}
