#pragma once

#include "model/link/match_counter.hpp"
#include "studies/hunt/run_history.hpp"
#include "studies/hunt/trial_executor.hpp"
#include <array>
#include <span>

namespace covey {

/// What one fault has hit in a run, in memory that can be shared.
struct Victims {
  /// A message or a frame.
  struct One {
    AgentId from = 0;
    AgentId to = 0;
    Step step = 0;
    std::optional<Time> time;    ///< Of a frame.
    FixedText<40> noun;          ///< As in "UDP datagram", or a body's type.
    std::uint16_t from_port = 0; ///< One of the two is given: that of the service.
    std::uint16_t to_port = 0;
    NetworkId network = 0;
    std::uint32_t number = 0; ///< As in `MessageId`.
    FrameName name;
    FixedText<100> words{}; ///< Its protocol's, if they were asked for and tshark has any.
  };

  /// How the event of its `when` has begun it.
  struct Start {
    Time event;
    AgentId agent = 0; ///< If it waited for each.
    Trigger from;
    Trigger until;
    FixedText<120> disk_call{};
  };

  std::uint32_t count = 0;
  std::array<One, 48> first;
  std::uint64_t hits = 0; ///< As results count them.
  std::optional<Start> start;
  /// Where it took effect, as labels of `RunHistory`, a line for each. On links, they are of what
  /// it hit. For an outage, they are of what its agent had last done, the most telling first.
  FixedText<1000> labels{};
  std::optional<Landmark> landmark; ///< The last event before it that could begin it.

  bool are_all_known() const { return count > 0 && count <= first.size(); }
  std::span<const One> known() const {
    return {first.data(), std::min<std::size_t>(count, first.size())};
  }
  std::vector<std::string> places() const;
};

/// A window on links is named from this much earlier, so that its first frame may come a little
/// early.
inline constexpr Time window_margin = std::chrono::milliseconds{20};

/// Notes the victims of the faults of some trials. Those of a fault that holds or copies by chance
/// are all that it could have hit.
class VictimRecorder final : public TrialObserver {
public:
  VictimRecorder(std::size_t trials, std::size_t most_faults, bool finds_words = false)
      : finds_words_(finds_words), most_faults_(most_faults), victims_(trials * most_faults + 1),
        passed_(trials) {}

  const Victims& of(std::size_t trial, std::size_t fault) {
    return victims_[trial * most_faults_ + fault];
  }
  bool has_passed(std::size_t trial) { return passed_[trial]; }

  void begin_trial(std::uint64_t index) override;
  void between_steps(World& world) override { world_ = &world; }
  MessageDetail wants_messages() const override { return MessageDetail::payloads; }
  void on_snapshot(const Snapshot& snapshot) override;
  void end_trial(const World& world) override;

private:
  Victims& own(std::size_t fault) { return victims_[trial_ * most_faults_ + fault]; }
  bool is_on_its_way(const Fault& fault, const RunHistory::Event& message) const;
  bool hits(std::uint32_t index, const Snapshot& snapshot, const RunHistory::Event& message);
  void note_start(const FaultPlan::Begun& begun);
  void note_last_deeds(std::uint32_t index, const Fault& as_run);

  void find_words(std::size_t faults);

  bool finds_words_;
  std::size_t most_faults_;
  Shared<Victims> victims_;
  Shared<bool> passed_;
  std::uint64_t trial_ = 0;
  const World* world_ = nullptr;
  RunHistory history_;
  std::map<std::pair<AgentId, NetworkId>, MatchCounter> matches_;
};

/// Runs a trial, and gives the victims of each of its faults.
std::vector<Victims> find_victims(TrialExecutor& executor, const Trial& trial,
                                  bool finds_words = false);

/// When a fault stopped its robot, if that was within a step.
std::optional<Time> struck_at(const Fault& fault, const Victims& victims);

/// The fault with the window that it had in the run.
Fault as_run(const Fault& fault, const Victims& victims);

} // namespace covey
