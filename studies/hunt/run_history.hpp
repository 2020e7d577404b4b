#pragma once

#include "model/faults/cue.hpp"
#include "model/world/snapshot.hpp"
#include "process/shared_memory.hpp"
#include <memory>
#include <string>
#include <vector>

namespace covey {

/// How a scenario can name a frame without its time. It can stand in `Shared` memory.
struct FrameName {
  std::optional<MessageMatch::Protocol> protocol;
  std::optional<std::uint32_t> port;
  std::optional<MessageMatch::Segment> segment;
  FixedText<32> word{};  ///< That sets it apart from earlier ones, if it has any.
  std::uint32_t nth = 0; ///< Among those that are alike without the word; 0 if it has no name.
  std::uint32_t nth_with_word = 0;

  MessageMatch match(bool with_word) const {
    return {protocol, port, segment, with_word ? word.str() : ""};
  }
};

/// Likewise, something that a robot has printed or sent, as a fault's `when` can name it.
struct Landmark {
  Time time{};
  AgentId agent = 0;
  FixedText<200> pattern{}; ///< Of a line.
  std::uint32_t nth = 0;
  FrameName frame;

  Cue cue() const;
};

/// What the agents of one run have sent, printed and done to their disks, up to some limit.
class RunHistory {
public:
  struct Event {
    enum class Kind : std::uint8_t { message, frame, line, disk_call };

    Kind kind{};
    Time time{};  ///< Not for a controller's message.
    MessageId id; ///< Of anything but a message or a frame, only the agent and the step.
    NetworkId network = 0;
    std::shared_ptr<const Payload> payload;
    std::string text;

    /// What kind of thing it is, in words that another version of the program is likely to keep: as
    /// in "UDP datagram on port 7000" or "printed took o#".
    std::string label() const;
    /// False for a frame that carries nothing, as an acknowledgement.
    bool has_content() const;
  };

  void add(const Snapshot& snapshot);
  void clear() { events_.clear(); }
  /// Those of one agent and kind, or one link, are in their order.
  const std::vector<Event>& events() const { return events_; }

  /// Among the frames on its link.
  FrameName name_of(const Event& frame) const;
  /// The last thing that one of those robots, or any, has printed or sent before that time.
  std::optional<Landmark> landmark_before(Time end, const AgentSet& robots) const;

private:
  template <class Counts>
  FrameName name_among(const Event& frame, Counts counts) const;

  std::vector<Event> events_;
};

/// A body's text, its `type` or `kind`, or the text that it begins with.
std::string type_of_body(const std::string& body);

} // namespace covey
