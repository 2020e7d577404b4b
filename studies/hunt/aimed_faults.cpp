#include "studies/hunt/aimed_faults.hpp"

#include "model/faults/stages.hpp"

namespace covey {
namespace {

bool drops(const HuntedKind& hunted) {
  const FaultStage stage = hunted.kind->stage();
  return hunted.kind->info().aimed_share > 0 &&
         (stage == FaultStage::link_drop || stage == FaultStage::message_drop);
}

bool is_allowed(const Fault& fault, const HuntedKind& hunted) {
  return hunted.admits(fault) && fault.kind->problem(fault).empty();
}

/// Takes the drawn chance, groups and network away, unless the plan gives them.
void free_for_aim(Fault& fault, const HuntedKind& hunted) {
  if (!hunted.p) {
    fault.kind->make_certain(fault);
  }
  if (!hunted.target) {
    fault.groups.clear();
  }
  if (fault.kind->hits_links()) {
    fault.network = hunted.network;
  }
}

/// A burst that is lost whole is only late. The loss of one frame of it changes the order.
void pick_from_burst(Fault& fault, const Sighting& frame) {
  if (frame.nth != 0 && fault.match.empty()) {
    fault.nth = {frame.nth, frame.nth};
  }
}

AgentSet only(AgentId id) { return {{id, id}}; }

} // namespace

FaultAimer::FaultAimer(const Scenario& scenario, const HuntPlan& plan, RandomStream& random)
    : scenario_(scenario), plan_(plan), random_(random), generator_(scenario, plan.until, random) {}

const HuntedKind* FaultAimer::draw_kind() {
  constexpr double share_of_drops = 3;
  const auto dropping = static_cast<double>(std::ranges::count_if(plan_.kinds, drops));
  std::vector<double> sums;
  sums.reserve(plan_.kinds.size());
  for (double sum = 0; const HuntedKind& hunted : plan_.kinds) {
    sums.push_back(sum += hunted.kind->info().aimed_share *
                          (drops(hunted) ? share_of_drops / dropping : 1));
  }
  return sums.empty() || sums.back() == 0 ? nullptr : &plan_.kinds[random_.weighted(sums)];
}

std::optional<Fault> FaultAimer::draw(const Sighting& at) {
  constexpr int most_tries = 6;
  for (int tried = 0; tried < most_tries; ++tried) {
    const HuntedKind* hunted = draw_kind();
    if (hunted == nullptr) {
      break;
    }
    // A short hold seldom outlasts a timeout, so the longer of two is taken.
    const Fault drawn =
        std::ranges::max({generator_.draw(*hunted), generator_.draw(*hunted)}, {},
                         [](const Fault& one) { return one.kind->longest_hold(one); });
    Fault fault = drawn;
    free_for_aim(fault, *hunted);
    const Step drawn_length =
        drawn.length ? drawn.length->whole_steps() : drawn.until.step - drawn.from.step;
    fault.when.reset();
    fault.length.reset();
    if (!(fault.kind->hits_links() ? aim_at_links(at, fault) : aim_at_agent(at, fault))) {
      continue;
    }
    if (hunted->length) {
      fault.until = {fault.from.step + drawn_length, fault.from.early};
    }
    if (at.disk_call != 0 && hunted->may_wait_for_disk() && random_.chance(0.8)) {
      // Only the first of like calls is sighted, and a later one may have more to lose.
      generator_.begin_at_disk_call(fault,
                                    at.disk_call + (random_.chance(0.5) ? 0 : random_.scale(128)));
    }
    fault.target = hunted->target.value_or(fault.target);
    if (!hunted->admits(fault) && !drawn.when) { // Its times are given.
      fault.from = drawn.from;
      fault.until = drawn.until;
    }
    if (is_allowed(fault, *hunted)) {
      return fault;
    }
  }
  return std::nullopt;
}

std::optional<Fault> FaultAimer::lose_only(const Sighting& message) {
  const FaultTarget link{.between = {only(message.agent), only(message.peer)}, .one_way = true};
  return drop_all(link, [&](Fault& fault) {
    pick_from_burst(fault, message);
    return message.peer != message.agent && set_link_window(fault, message, false, false);
  });
}

std::optional<Fault> FaultAimer::cut_sender_off(const Sighting& message) {
  return drop_all({.agents = only(message.agent)}, [&](Fault& fault) {
    fault.from.step = message.step + 1;
    fault.until.step = plan_.until;
    return fault.from.step < fault.until.step;
  });
}

std::optional<Fault> FaultAimer::lose_some_from(const Sighting& frame) {
  const auto hunted = std::ranges::find_if(plan_.kinds, [](const HuntedKind& kind) {
    return kind.kind->name() == "loss" && !kind.target && !kind.p;
  });
  if (hunted == plan_.kinds.end()) {
    return std::nullopt;
  }
  Fault fault = generator_.draw(*hunted);
  free_for_aim(fault, *hunted);
  fault.p = random_.between(3, 7) / 10.0;
  fault.target = {.between = {only(frame.agent), only(frame.peer)}, .one_way = random_.chance(0.5)};
  return frame.peer != frame.agent && set_link_window(fault, frame, true, false) &&
                 is_allowed(fault, *hunted)
             ? std::optional{fault}
             : std::nullopt;
}

std::optional<Fault> FaultAimer::cut_off(AgentId agent, Cut cut, Step from, Step length) {
  const auto set_times = [&](Fault& fault) {
    fault.from = {from};
    fault.until = {from + length};
    return length > 0 && from + length <= plan_.until;
  };
  if (cut == Cut::incoming) {
    return drop_all({.between = {{{1, scenario_.agent_count()}}, only(agent)}, .one_way = true},
                    set_times);
  }
  if (cut != Cut::pause) {
    return drop_all({.agents = only(agent), .one_way = cut == Cut::outgoing}, set_times);
  }
  const auto hunted = std::ranges::find_if(plan_.kinds, [](const HuntedKind& kind) {
    return kind.kind->name() == "pause" && !kind.target;
  });
  if (hunted == plan_.kinds.end()) {
    return std::nullopt;
  }
  Fault fault = generator_.draw(*hunted);
  fault.target = {.agents = only(agent)};
  return set_times(fault) && is_allowed(fault, *hunted) ? std::optional{fault} : std::nullopt;
}

std::optional<Fault> FaultAimer::cut_power_at(const Sighting& call, OutageFault::Unsynced fate) {
  const auto hunted = std::ranges::find_if(plan_.kinds, [&](const HuntedKind& kind) {
    return kind.may_wait_for_disk() && (!kind.target || kind.target->agents.empty() ||
                                        has_agent(kind.target->agents, call.agent));
  });
  if (hunted == plan_.kinds.end()) {
    return std::nullopt;
  }
  Fault fault = generator_.draw(*hunted);
  fault.target.agents = only(call.agent);
  kind_as<OutageFault>(fault).set_unsynced(fault, fate);
  if (!hunted->length) {
    fault.length = {1};
  }
  generator_.begin_at_disk_call(fault, call.disk_call);
  return is_allowed(fault, *hunted) ? std::optional{fault} : std::nullopt;
}

std::optional<Fault> FaultAimer::drop_all(FaultTarget target,
                                          const std::function<bool(Fault&)>& set_times) {
  const auto hunted = std::ranges::find_if(
      plan_.kinds, [](const HuntedKind& kind) { return drops(kind) && !kind.target && !kind.p; });
  if (hunted == plan_.kinds.end()) {
    return std::nullopt;
  }
  Fault fault = generator_.draw(*hunted);
  free_for_aim(fault, *hunted);
  fault.target = std::move(target);
  return set_times(fault) && is_allowed(fault, *hunted) ? std::optional{fault} : std::nullopt;
}

// An agent is hit before what it has done gets out, just after that, or just after its answer.
bool FaultAimer::aim_at_agent(const Sighting& at, Fault& fault) {
  const bool hits_receiver = at.peer != 0 && random_.chance(0.5);
  fault.target = {.agents = only(hits_receiver ? at.peer : at.agent)};
  if (fault.kind->info().has_no_target) {
    fault.target = {};
  }
  if (fault.kind->stage() == FaultStage::threads) { // The race is in what leads up to the event.
    return set_window(fault, at.step - std::min(at.step, random_.between(0, 1)),
                      random_.chance(0.5));
  }
  const bool is_late = random_.chance(0.15);
  const Step delay = is_late ? random_.scale(16) : random_.chance(0.7) ? 1 : 0;
  // A robot has answered within the step.
  const Step answer = hits_receiver && !at.time ? 1 : 0;
  // A crash does its harm at once, and a pause only by lasting.
  const bool is_crash = fault.kind->stage() == FaultStage::outage &&
                        kind_as<OutageFault>(fault).status() == Status::down;
  const bool is_long = random_.chance(is_crash ? 0.25 : 0.9);
  return set_window(fault, at.step + answer + delay, is_long);
}

FaultTarget FaultAimer::draw_links(const Sighting& at) {
  const std::uint32_t agents = scenario_.agent_count();
  AgentId peer = at.peer;
  if (peer == 0 || peer == at.agent || random_.chance(0.25)) {
    peer = (at.agent - 1 + random_.between(1, std::max(agents - 1, 1U))) % agents + 1;
  }
  std::vector<AgentId> others = members_of({{1, agents}});
  std::erase_if(others, [&](AgentId id) { return id == at.agent || id == peer; });
  const AgentSet pair = set_of({std::min(at.agent, peer), std::max(at.agent, peer)});
  const AgentSet rest = others.empty() ? only(peer) : set_of(others);
  enum Choice : std::uint8_t { one_way, link, all_but_peer, pair_alone, sender, receiver, all };
  static const std::vector<double> sums_of_shares{25, 35, 47, 59, 77, 88, 100};
  switch (peer == at.agent ? std::size_t{all} : random_.weighted(sums_of_shares)) {
  case one_way:
    return {.between = {only(at.agent), only(peer)}, .one_way = true};
  case link:
    return {.between = {only(at.agent), only(peer)}};
  case all_but_peer:
    return {.between = {only(at.agent), rest}, .one_way = true};
  case pair_alone:
    return {.between = {pair, rest}};
  case sender:
    return {.agents = only(at.agent), .one_way = random_.chance(0.5)};
  case receiver:
    return {.agents = only(peer)};
  default:
    return {};
  }
}

bool FaultAimer::aim_at_links(const Sighting& at, Fault& fault) {
  fault.target = draw_links(at);
  const bool is_long = random_.chance(fault.target.one_way ? 0.35 : 0.8);
  const bool is_after = is_long && random_.chance(0.25);
  if (fault.kind->stage() == FaultStage::forge) {
    fault.target = {.agents = only(at.agent)};
  }
  if (at.nth != 0 && !is_long && !fault.target.between.empty() && random_.chance(0.5)) {
    pick_from_burst(fault, at);
  }
  return set_link_window(fault, at, is_long, is_after);
}

bool FaultAimer::set_link_window(Fault& fault, const Sighting& at, bool is_long, bool is_after) {
  if (!at.time) {
    return set_window(fault, at.step + (is_after ? 1 : 0), is_long);
  }
  using std::chrono::microseconds;
  const Time first = std::chrono::floor<microseconds>(*at.time) + microseconds{is_after ? 1 : 0};
  if (!set_window(fault, static_cast<Step>(first / fault.step_length), is_long)) {
    return false;
  }
  // After a line, it is what the robot sends next that matters.
  fault.set_times(first, is_long || at.peer == 0 || fault.target.between.empty()
                             ? fault.until.time(fault.step_length)
                             : first + microseconds{1});
  return true;
}

bool FaultAimer::set_window(Fault& fault, Step from, bool is_long) {
  const Step held = fault.kind->longest_hold(fault);
  if (from + held >= plan_.until) {
    return false;
  }
  const Step room = plan_.until - held - from;
  fault.from.step = from;
  fault.until.step = from + (!is_long              ? 1
                             : random_.chance(0.5) ? random_.between(1, room)
                                                   : random_.scale(room));
  return true;
}

} // namespace covey
