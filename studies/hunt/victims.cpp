#include "studies/hunt/victims.hpp"

#include <set>

#include <fmt/core.h>

#include "model/faults/stages.hpp"
#include "model/link/frame_headers.hpp"
#include "util/durations.hpp"
#include "util/exact_json.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

/// A body's text, its `type` or `kind`, or the text that it begins with.
std::string type_of_body(const std::string& body) {
  const Json value = parse_exact_json(body).value_or(Json{});
  for (const char* key : {"type", "kind"}) {
    if (value.is_object() && value.contains(key) && value[key].is_string()) {
      return value[key];
    }
  }
  const Json& first = value.is_array() && !value.empty() ? value[0] : value;
  return first.is_string() ? first.get<std::string>() : "";
}

class VictimRecorder final : public TrialObserver {
public:
  VictimRecorder(const Scenario& scenario, const std::vector<Fault>& faults)
      : scenario_(scenario), faults_(faults), victims_(faults.size()) {}

  void begin_trial(std::uint64_t /*index*/) override {}
  MessageDetail wants_messages() const override { return MessageDetail::payloads; }

  void on_snapshot(const Snapshot& snapshot) override {
    const FramesSent frames{snapshot.log};
    for (const MessageLog::Sent& sent : snapshot.log.sent) {
      const MessageLog::Frame* frame = frames.find(sent.id);
      for (std::size_t i = 0; i < faults_.size(); ++i) {
        Victims& victims = victims_[i];
        if (hits(faults_[i], snapshot, sent.id, frame) && victims.count++ < victims.first.size()) {
          victims.first.at(victims.count - 1) = describe(sent, frame);
        }
      }
    }
  }

  // A run that breaks publishes nothing of its last step.
  void end_trial(const World& world) override {
    Snapshot last = world.snapshot();
    last.log = world.account().step_stats().log;
    last.drops = world.account().step_stats().drops;
    on_snapshot(last);
  }

  std::vector<Victims> all() { return {&victims_[0], &victims_[0] + faults_.size()}; }

private:
  bool is_on_its_way(const Fault& fault, const MessageId& id,
                     const MessageLog::Frame* frame) const {
    if (fault.network.empty()) {
      return true;
    }
    const NetworkId first =
        frame != nullptr ? frame->network : scenario_.group_of(id.from).networks.front().network.id;
    const NetworkSpec* last =
        network_in_subnet(scenario_.networks, scenario_.networks[first - 1U].subnet, id.to);
    return fault.is_on(first) || (last != nullptr && fault.is_on(last->id));
  }

  bool hits(const Fault& fault, const Snapshot& snapshot, const MessageId& id,
            const MessageLog::Frame* frame) const {
    const bool is_active = frame == nullptr ? fault.active_at(id.sent)
                                            : fault.active_at(frame->time, scenario_.step_length());
    if (!is_active || !fault.kind->hits_links() || id.copy > 0 || id.from == id.to ||
        !is_on_its_way(fault, id, frame) ||
        !fault.target.covers(snapshot.peer(id.from - 1), snapshot.peer(id.to - 1))) {
      return false;
    }
    const auto drop = std::ranges::find(snapshot.drops, id, &Drop::id);
    if (const auto* dropping = dynamic_cast<const DropFault*>(fault.kind)) {
      return drop != snapshot.drops.end() && drop->cause == dropping->cause();
    }
    return drop == snapshot.drops.end() || drop->cause == Cause::bandwidth ||
           drop->cause == Cause::congestion;
  }

  static Victims::One describe(const MessageLog::Sent& sent, const MessageLog::Frame* frame) {
    Victims::One one{sent.id.from, sent.id.to, sent.id.sent};
    if (frame == nullptr) {
      one.noun = printable(type_of_body(sent.payload->body), 24);
      return one;
    }
    const FrameHeaders headers{frame->payload->data};
    one.time = frame->time;
    one.noun = headers.noun();
    headers.goes_to_service() ? one.to_port = headers.destination_port
                              : one.from_port = headers.source_port;
    return one;
  }

  const Scenario& scenario_;
  const std::vector<Fault>& faults_;
  Shared<Victims> victims_;
};

/// As in "port 7946 of agents 1 and 2". The port is left out unless all have it.
std::string ends_text(std::span<const Victims::One> all, AgentId Victims::One::*agent,
                      std::uint16_t Victims::One::*port, const AgentNames& names) {
  std::set<AgentId> ids;
  std::uint16_t common = all.front().*port;
  for (const Victims::One& one : all) {
    ids.insert(one.*agent);
    common = one.*port == common ? common : 0;
  }
  return (common == 0 ? "" : fmt::format("port {} of ", common)) +
         names.text(set_of({ids.begin(), ids.end()}));
}

} // namespace

std::vector<Victims> find_victims(TrialExecutor& executor, const Trial& trial) {
  if (trial.faults.empty()) {
    return {};
  }
  VictimRecorder recorder{executor.scenario(), trial.faults};
  executor.first(
      1, [&](std::uint64_t) { return trial; }, [](const TrialResult&) { return true; }, &recorder);
  return executor.was_stopped() ? std::vector<Victims>(trial.faults.size()) : recorder.all();
}

std::string victims_text(const Victims& victims, const Fault& fault, const AgentNames& names) {
  using One = Victims::One;
  const std::span<const One> all = victims.known();
  const bool is_sure =
      fault.p == 1 || fault.kind->stage() != FaultStage::transit || victims.count == 1;
  if (!victims.are_all_known() || !is_sure || fault.kind->stage() == FaultStage::forge) {
    return "";
  }
  const bool are_alike =
      std::ranges::all_of(all, [&](const One& one) { return one.noun.str() == all[0].noun.str(); });
  const std::string noun = are_alike ? all[0].noun.str() : "";
  const std::string ends =
      fmt::format("from {} to {}", ends_text(all, &One::from, &One::from_port, names),
                  ends_text(all, &One::to, &One::to_port, names));
  if (!all.front().time || !all.back().time) {
    const std::string when =
        all.front().step == all.back().step
            ? fmt::format("at step {}", all.front().step)
            : fmt::format("at steps {} to {}", all.front().step, all.back().step);
    return noun.empty() ? ""
           : all.size() == 1
               ? fmt::format("the \"{}\" message {} {} was", noun, ends, when)
               : fmt::format("{} \"{}\" messages {} {} were", all.size(), noun, ends, when);
  }
  const auto [early, late] = std::ranges::minmax(all, {}, &One::time);
  const std::string start = moment_text(early.time.value_or(Time{}));
  const std::string end = moment_text(late.time.value_or(Time{}));
  if (all.size() == 1) {
    return fmt::format("the {} {} at {} was", noun, ends, start);
  }
  return fmt::format("{} {}s {} {} were", all.size(), noun.empty() ? "frame" : noun, ends,
                     start == end ? "at " + start : fmt::format("between {} and {}", start, end));
}

} // namespace covey
