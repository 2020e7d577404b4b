#include "model/world/program_checker.hpp"

#include <fmt/format.h>

#include "util/durations.hpp"
#include "util/text.hpp"
#include "util/units.hpp"

namespace covey {
namespace {

Verdict broken_by(const char* expectation, std::vector<AgentId> agents, Step step,
                  std::string reason) {
  const AgentId first = agents.front();
  return {
      Outcome::violation, std::move(reason),
      Violation{
          .expectation = expectation, .agent = first, .step = step, .agents = std::move(agents)}};
}

} // namespace

ProgramChecker::ProgramChecker(const Scenario& scenario, const Outages& outages)
    : scenario_(scenario), outages_(outages), names_(scenario.names()), services_(scenario),
      properties_(scenario), latencies_(scenario), printed_(scenario.expect.all_print.size()) {
  if (!scenario.expect.never_prints.empty()) {
    forbidden_.emplace(scenario.expect.never_prints);
  }
  for (const ExpectedLine& line : scenario.expect.all_print) {
    awaited_.emplace_back(line.pattern);
  }
}

void ProgramChecker::enter_events(Snapshot& snapshot, bool last) {
  std::ranges::stable_sort(pending_, {}, [](const ProgramEvent& event) {
    return std::pair{event.time, event.agent};
  });
  std::vector<ProgramEvent> events;
  for (const ProgramEvent& event : std::exchange(pending_, {})) {
    joiner_.add(event, events);
  }
  if (last) {
    joiner_.finish(events);
  }
  for (ProgramEvent& event : events) {
    judge(event, snapshot.step);
    if (event.kind != ProgramEvent::Kind::assertion || judge_assertion(event, snapshot.step)) {
      snapshot.programs.push_back(std::move(event));
    }
  }
}

bool ProgramChecker::judge_assertion(ProgramEvent& event, Step step) {
  using enum SdkAssertion::Meaning;
  const SdkAssertion assertion = SdkAssertion::parse(event.text);
  if (assertion.meaning == foreign && summary_.stray_assertion.empty()) {
    summary_.stray_assertion =
        fmt::format("at {} {} wrote a line to ANTITHESIS_SDK_LOCAL_OUTPUT that is from none of the "
                    "SDKs, and is not judged: {}",
                    moment_text(event.time), names_.text(event.agent), excerpt(event.text));
    warn(summary_.stray_assertion);
  }
  if (assertion.meaning == foreign || assertion.meaning == other) {
    return false;
  }
  event.text = assertion.clause();
  verdict_ = verdict_ ? verdict_ : properties_.take_assertion(assertion, event, step);
  return assertion.meaning != declared;
}

void ProgramChecker::judge(const ProgramEvent& event, Step step) {
  services_.take(event);
  if (event.kind == ProgramEvent::Kind::output) {
    judge_line(event, step);
  } else if (event.is_exit()) {
    judge_exit(event, step);
  } else if (event.kind == ProgramEvent::Kind::crash) {
    for (std::uint32_t service = 0; service < most_services; ++service) {
      ended_.erase({event.agent, process_of_service(service)});
      last_lines_.erase({event.agent, process_of_service(service)});
    }
  } else if (event.kind == ProgramEvent::Kind::started ||
             event.kind == ProgramEvent::Kind::healthy) {
    ended_.erase({event.agent, event.process});
  } else if (event.kind == ProgramEvent::Kind::unhealthy) {
    warn(fmt::format("at {} {} {}", moment_text(event.time), name_of({event.agent, event.process}),
                     printable(event.text, 300)));
  } else if (event.kind == ProgramEvent::Kind::unrepeatable) {
    doubt(fmt::format("at {} {} {}, so the run may not repeat", moment_text(event.time),
                      names_.text(event.agent), printable(event.text, 300)));
  } else if (event.kind == ProgramEvent::Kind::unlike_linux) {
    const std::string sentence = fmt::format("at {} {} {}", moment_text(event.time),
                                             names_.text(event.agent), printable(event.text, 300));
    summary_.unlike_linux = summary_.unlike_linux.empty() ? sentence : summary_.unlike_linux;
    doubt(sentence + ", so the run may differ from one on Linux");
  } else if (event.kind == ProgramEvent::Kind::caveat) {
    doubt(fmt::format("at {} {} {}", moment_text(event.time), names_.text(event.agent),
                      printable(event.text, 300)));
  } else if (event.kind == ProgramEvent::Kind::output_limit) {
    const Expectations& expect = scenario_.expect;
    const char* blinded = forbidden_                     ? "never_prints"
                          : !expect.at_most_once.empty() ? "at_most_once"
                          : !expect.leads_to.empty()     ? "leads_to"
                          : !expect.notices.empty()      ? "notices"
                                                         : nullptr;
    const std::string sentence = fmt::format(
        "{}'s output passed its limit of {} at {}, and the rest {}; raise "
        "limits.output in its group",
        names_.text(event.agent), size_text(scenario_.group_of(event.agent).robot->limits.output),
        moment_text(event.time), blinded != nullptr ? "cannot be checked" : "is left out");
    blinded != nullptr ? fail(blinded, event.agent, step, sentence) : warn(sentence);
  }
}

void ProgramChecker::judge_line(const ProgramEvent& line, Step step) {
  constexpr std::size_t lines_kept = 8;
  std::deque<std::string>& kept = last_lines_[{line.agent, line.process}];
  const ProgramEvent plain{line.time, line.agent, line.process, line.kind,
                           without_colours(line.text)};
  kept.push_back(printable(plain.text, 300));
  if (kept.size() > lines_kept) {
    kept.pop_front();
  }
  if (is_probe(line.process)) {
    return;
  }
  if (forbidden_ && !verdict_ && forbidden_->is_in(line.text)) {
    fail("never_prints", line.agent, step,
         fmt::format("at {} {} printed a line that matches {}: {}", moment_text(line.time),
                     scenario_.program_name(line.agent, service_of(line.process)),
                     excerpt(scenario_.expect.never_prints), kept.back()));
    verdict_->violation->lines = {plain};
  }
  latencies_.take_line(plain);
  verdict_ = verdict_ ? verdict_ : properties_.take_line(plain, step);
  for (std::size_t i = 0; i < awaited_.size(); ++i) {
    if (line.time >= time_of(scenario_.expect.all_print[i].from, scenario_.step_length()) &&
        !printed_[i].contains(line.agent) && awaited_[i].is_in(line.text)) {
      printed_[i].insert(line.agent);
    }
  }
}

void ProgramChecker::judge_exit(const ProgramEvent& exit, Step step) {
  const Source source{exit.agent, exit.process};
  const bool is_retried = exit.kind == ProgramEvent::Kind::retrying;
  const std::vector<Service>& services = scenario_.group_of(exit.agent).robot->services;
  if (!is_retried && (is_probe(exit.process) || services.empty() ||
                      services.at(service_of(exit.process)).restart != Service::Restart::always)) {
    ended_.insert(source);
  }
  summary_.exits.push_back(exit);
  if (exit.kind == ProgramEvent::Kind::success) {
    return;
  }
  const std::string sentence = fmt::format(
      "at {} {} {}{}{}", moment_text(exit.time), name_of(source), printable(exit.text, 300),
      is_retried ? ", and `restart` starts it again" : "", last_lines(source));
  if (is_probe(exit.process) || (scenario_.expect.programs_succeed && !is_retried)) {
    fail(is_probe(exit.process) ? "probes" : "programs_succeed", exit.agent, step, sentence);
  } else {
    warn(sentence);
  }
}

void ProgramChecker::warn_of_gaps(Step last) {
  const Time end = time_of(last, scenario_.step_length());
  std::ranges::copy(properties_.warnings(end), std::back_inserter(summary_.warnings));
  std::ranges::copy(latencies_.warnings(end), std::back_inserter(summary_.warnings));
  for (const ServiceTracker::Trouble& trouble : services_.troubles()) {
    summary_.warnings.push_back(name_of({trouble.agent, process_of_service(trouble.service)}) +
                                " " + trouble.text);
  }
}

void ProgramChecker::fail(const char* expectation, AgentId agent, Step step, std::string reason) {
  if (!verdict_) {
    verdict_ = broken_by(expectation, {agent}, step, std::move(reason));
  }
}

void ProgramChecker::doubt(const std::string& sentence) {
  summary_.doubt = summary_.doubt.empty() ? sentence : summary_.doubt;
  warn(sentence);
}

void ProgramChecker::warn(std::string sentence) {
  constexpr std::size_t most = 10;
  if (summary_.warnings.size() <= most) {
    summary_.warnings.push_back(summary_.warnings.size() < most
                                    ? std::move(sentence)
                                    : "more programs had trouble; see --logs");
  }
}

std::optional<Verdict> ProgramChecker::check(const Snapshot& snapshot, bool last) {
  verdict_ = verdict_ ? verdict_ : properties_.check_deadlines(snapshot);
  if (verdict_) {
    return verdict_;
  }
  for (std::size_t i = 0; i < awaited_.size(); ++i) {
    const ExpectedLine& line = scenario_.expect.all_print[i];
    const bool is_due =
        snapshot.step == line.by || (last && snapshot.step < line.by.value_or(never));
    if (is_due && !yet_to_print(i).empty()) {
      return missing_line(line, yet_to_print(i), snapshot.step);
    }
  }
  return last ? check_end(snapshot) : std::nullopt;
}

Verdict ProgramChecker::missing_line(const ExpectedLine& line, const std::vector<AgentId>& silent,
                                     Step step) const {
  const std::string output = last_lines({silent[0], 0});
  return broken_by(
      "all_print", silent, step,
      fmt::format("{} {} {}{} printed no line that matches {}{}",
                  line.from > 0 ? "from " + moment_of(line.from) + " to" : "by", moment_of(step),
                  names_.text(silent[0]),
                  silent.size() > 1 ? " and " + counted(silent.size() - 1, "other") : "",
                  excerpt(line.pattern),
                  output.empty() ? ". It printed no whole line at all; if it is a C program that "
                                   "does not flush, put stdbuf -oL before it"
                                 : output));
}

std::optional<Verdict> ProgramChecker::check_end(const Snapshot& snapshot) const {
  const auto unfinished = [&](const char* expectation, Source source) {
    const Status status = snapshot.status[source.first - 1];
    return broken_by(expectation, {source.first}, snapshot.step,
                     fmt::format("{} had not exited when the run ended, at {}{}{}", name_of(source),
                                 moment_of(snapshot.step),
                                 status == Status::running ? ""
                                 : status == Status::down  ? "; its robot was down"
                                                           : "; its robot was paused",
                                 last_lines(source)));
  };
  if (const std::optional<Source> probe = unfinished_probe()) {
    return unfinished("probes", *probe);
  }
  for (const auto& [agent, service, text, awaited] : services_.troubles()) {
    const Source source{agent, process_of_service(service)};
    if (scenario_.expect.programs_succeed && snapshot.status[agent - 1] == Status::running &&
        (awaited == 0 || snapshot.status[awaited - 1] == Status::running)) {
      return broken_by("programs_succeed", {agent}, snapshot.step,
                       name_of(source) + " " + text + last_lines(source));
    }
  }
  if (scenario_.goal.on_exit && !yet_to_exit().empty()) {
    return unfinished("goal", yet_to_exit().front());
  }
  return std::nullopt;
}

std::string ProgramChecker::moment_of(Step step) const {
  return moment_text(time_of(step, scenario_.step_length()));
}

std::vector<ProgramChecker::Source> ProgramChecker::yet_to_exit() const {
  std::vector<Source> running;
  for (const AgentId id : robots_among({})) {
    for (std::uint32_t service = 0;
         service == 0 || service < scenario_.group_of(id).robot->services.size(); ++service) {
      if (!ended_.contains({id, process_of_service(service)})) {
        running.emplace_back(id, process_of_service(service));
      }
    }
  }
  return running;
}

bool ProgramChecker::goal_is_met() const {
  if (scenario_.goal.on_exit) {
    return yet_to_exit().empty() && !unfinished_probe();
  }
  bool met = scenario_.goal.on_checks && !unfinished_probe() && !properties_.awaits_effects();
  for (std::size_t line = 0; met && line < awaited_.size(); ++line) {
    met = yet_to_print(line).empty();
  }
  return met;
}

std::vector<AgentId> ProgramChecker::yet_to_print(std::size_t line) const {
  std::vector<AgentId> ids = robots_among(scenario_.expect.all_print[line].agents);
  std::erase_if(ids, [&](AgentId id) { return printed_[line].contains(id); });
  return ids;
}

std::vector<AgentId> ProgramChecker::robots_among(const AgentSet& agents) const {
  std::vector<AgentId> ids =
      members_of(agents.empty() ? AgentSet{{1, scenario_.agent_count()}} : agents);
  std::erase_if(ids, [&](AgentId id) { return !scenario_.is_robot(id); });
  const auto is_gone = [&](AgentId id) { return outages_.gone(id - 1); };
  if (agents.empty() && !std::ranges::all_of(ids, is_gone)) {
    std::erase_if(ids, is_gone);
  }
  return ids;
}

std::optional<ProgramChecker::Source> ProgramChecker::unfinished_probe() const {
  for (std::uint32_t process = 1; process <= scenario_.probes.size(); ++process) {
    for (const AgentId id : robots_among(scenario_.probes[process - 1].agents)) {
      if (!ended_.contains({id, process})) {
        return Source{id, process};
      }
    }
  }
  return std::nullopt;
}

std::string ProgramChecker::name_of(Source source) const {
  const auto [agent, process] = source;
  // A Compose file's command may hold the host's variables.
  if (!is_probe(process) && !scenario_.compose_file_of(*scenario_.group_of(agent).robot).empty()) {
    return scenario_.program_name(agent, service_of(process));
  }
  const std::vector<std::string>& command = process == 0 ? scenario_.group_of(agent).robot->command
                                                         : scenario_.probes.at(process - 1).command;
  const std::string line = fmt::to_string(fmt::join(command, " "));
  const std::string words = printable(line.substr(0, line.find('\n')), 60);
  return process == 0 ? fmt::format("{}'s program{}", names_.text(agent),
                                    words.empty() ? "" : " (" + words + ")")
                      : fmt::format("probe {} ({}) on {}", process - 1, words, names_.text(agent));
}

std::string ProgramChecker::last_lines(Source source) const {
  const auto found = last_lines_.find(source);
  return found == last_lines_.end()
             ? ""
             : fmt::format(". Its last output:\n  {}", fmt::join(found->second, "\n  "));
}

} // namespace covey
