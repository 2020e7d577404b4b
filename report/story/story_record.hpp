#pragma once

#include "model/scenario.hpp"
#include "model/world/snapshot.hpp"
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace covey {

/// What a run's story is made from, in bounded memory. A long run loses its beginning.
class StoryRecord {
public:
  /// A frame or a controller's message, with what became of each copy.
  struct Sent {
    struct Copy {
      AgentId to = 0;
      bool is_duplicate = false;
      std::optional<Time> arrival;
      std::optional<Cause> loss;

      bool operator==(const Copy&) const = default;
    };

    Time time{};
    AgentId from = 0;
    bool is_frame = false;
    std::shared_ptr<const Payload> payload;
    std::vector<Copy> copies;
  };

  /// Anything else that an agent did, or that befell it.
  struct Deed {
    enum class Kind : std::uint8_t { line, vars, trouble, news };

    Time time{};
    AgentId agent = 0;
    std::uint32_t process = 0;
    Kind kind{};
    std::string text;
  };

  /// `scenario` must outlive this.
  explicit StoryRecord(const Scenario& scenario) : scenario_(scenario) {}

  void add(const Snapshot& snapshot);

  const Scenario& scenario() const { return scenario_; }
  /// In a run without robots, a second stands for a step.
  Time step_length() const {
    return scenario_.has_robots() ? scenario_.step_length() : std::chrono::seconds{1};
  }
  const std::map<MessageId, Sent>& sent() const { return sent_; }
  const std::deque<Deed>& deeds() const { return deeds_; }
  /// It has all that happened from then on.
  Time whole_from() const { return whole_from_; }
  Time end() const { return end_; }

private:
  void add_messages(const Snapshot& snapshot);
  void add_changes(const Snapshot& snapshot);
  void add_port_changes(const Snapshot& snapshot);
  void add_motion(const Snapshot& snapshot);
  Sent::Copy& copy_of(const MessageId& id);
  void tell(Deed deed);
  void forget_the_earliest();

  const Scenario& scenario_;
  std::map<MessageId, Sent> sent_;
  std::deque<MessageId> order_;
  std::deque<Deed> deeds_;
  std::size_t sent_bytes_ = 0;
  std::size_t deed_bytes_ = 0;
  Time whole_from_{};
  Time end_{};
  std::vector<Status> status_;
  std::vector<Params> vars_;
  std::map<AgentId, std::pair<Point, bool>> vehicles_; ///< Where each is, and whether it moves.
  std::map<std::pair<AgentId, NetworkId>, PortRecord> ports_;
};

} // namespace covey
