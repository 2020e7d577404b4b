#include "robot/cue_watcher.hpp"

#include "model/faults/stages.hpp"

namespace covey {

void CueWatcher::begin_step(const Turn& turn, const FaultPlan& faults, const Draws& draws,
                            Time step_length) {
  step_ = turn.step;
  step_length_ = step_length;
  status_ = Status::running;
  for (auto& [index, watch] : watches_) {
    watch.is_armed = false;
  }
  const Peer robot{id_, turn.cell_on_record};
  for (std::uint32_t index = 0; index < faults.all().size(); ++index) {
    const Fault& fault = faults[index];
    if (!fault.when || fault.inert() || !fault.active_at(step_) || !fault.takes_cue_from(robot) ||
        (fault.waits_for_each_agent() && !fault.strikes(robot, draws))) {
      continue;
    }
    if (!watches_.contains(index)) {
      watches_[index] = {fault, fault.when->prints.empty()
                                    ? std::nullopt
                                    : std::optional{Pattern{fault.when->prints}}};
    }
    watches_[index].is_armed = watches_[index].seen < fault.when->count();
  }
}

template <class IsEvent>
void CueWatcher::count(Time time, IsEvent is_event) {
  for (auto& [index, watch] : watches_) {
    if (!watch.is_armed || !is_event(watch)) {
      continue;
    }
    ++watch.seen;
    if (watch.seen < watch.fault.when->count()) {
      continue;
    }
    if (watch.stops_at_once() && !watch.fault.when->sends && status_ != Status::down) {
      status_ = kind_as<OutageFault>(watch.fault).status();
    }
    if (watch.fault.waits_for_each_agent()) {
      outages_.push_back(watch.fault.begun_by(id_, time, step_ + 1, step_length_));
    }
    watch.is_armed = false;
    events_.push_back({time, id_, index, ProgramEvent::Kind::cue});
  }
}

void CueWatcher::see_output(std::uint32_t process, const std::string& text, Time time) {
  if (watches_.empty() || is_probe(process) || is_health_check(process)) {
    return;
  }
  std::vector<ProgramEvent> lines;
  joiner_.add({time, id_, process, ProgramEvent::Kind::output, text}, lines);
  for (const ProgramEvent& line : lines) {
    count(time,
          [&](const Watch& watch) { return watch.pattern && watch.pattern->is_in(line.text); });
  }
}

void CueWatcher::see_frame(std::string_view frame, Time time) {
  count(time, [&](const Watch& watch) {
    return watch.fault.when->sends && watch.fault.when->sends->holds_for_frame(frame);
  });
}

void CueWatcher::see_disk_call(Time time) {
  count(time, [](const Watch& watch) { return watch.fault.when->disk_call.has_value(); });
}

bool CueWatcher::stops_at_lines() const {
  return std::ranges::any_of(watches_, [](const auto& entry) {
    return entry.second.stops_at_once() && entry.second.pattern;
  });
}

bool CueWatcher::stops_at_disk_calls() const {
  return std::ranges::any_of(watches_, [](const auto& entry) {
    return entry.second.stops_at_once() && entry.second.fault.when->disk_call;
  });
}

} // namespace covey
