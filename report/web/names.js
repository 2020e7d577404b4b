// What agents and their services are called. Agents count from 1 here.

const FIRST_SERVICE_PROCESS = 0x10000;

function groupOf({groups}, id) {
  return groups.find(({first, last}) => first <= id && id <= last);
}

/** Its name, or else its number. */
export function agentLabel(setup, id) {
  const group = groupOf(setup, id);
  if (!group) return `${id}`;
  return group.first === group.last ? group.name : `${group.name}-${id - group.first + 1}`;
}

/** For a sentence: its name, or as in "agent 3". */
export function agentName(setup, id, noun = "agent") {
  return groupOf(setup, id) ? agentLabel(setup, id) : `${noun} ${id}`;
}

/** With the probe or the service that a process of its robot is. */
export function processName(setup, id, process) {
  const {services} = groupOf(setup, id) || {services: []};
  const part = process > 0 && process < FIRST_SERVICE_PROCESS ?
      `probe ${process - 1}` :
      services[process % FIRST_SERVICE_PROCESS];
  return agentName(setup, id) + (part ? `, ${part}` : "");
}
