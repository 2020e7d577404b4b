#pragma once

#include <set>

#include "model/link/frame_link.hpp"
#include "robot/local_api_server.hpp"
#include "robot/robot.hpp"
#include "util/poller.hpp"

namespace covey {

/// The side of an agent that has a robot: it switches the robot on and off, starts its program and
/// probes, and carries its frames between the TAP device and the link layer.
class RobotAgent {
public:
  /// What a worker's robots share. It must outlive them.
  struct Shared {
    LinkRules rules;
    MessageStats& stats;
    std::uint32_t agents;
    Poller poller;
    std::function<Time()> now;
    std::vector<Packet> packets;      ///< Those that wait to be sent to the peers' workers,
    std::vector<ProgramEvent> events; ///< and to the world.
  };

  /// Switches it on. Throws `RunError`, as all below may.
  RobotAgent(AgentId id, const pb::RobotPlan& plan, Shared& shared);

  /// For a `Boot`: starts a new life unless this one is unused, and gives the agent's controller.
  std::unique_ptr<Controller> boot(const Boot& boot, Step step);

  /// Whether its namespaces stand.
  bool is_ready() const { return tap_.get() >= 0; }

  /// `turn` must live until the next call.
  void follow(const Turn& turn);

  void accept(Packet packet);

  /// Gives the robot the frames that are due, and returns when the next one is.
  std::optional<Time> deliver();

  FrameLink& link() { return link_; }
  void shut_down() const { robot_.shut_down(); }

private:
  void power_on(bool wipes_disk);
  void power_off();
  void start_what_is_due();
  void start(std::uint32_t process, const google::protobuf::RepeatedPtrField<std::string>& command);
  void read_events();
  void handle(const pb::RobotEvent& event, std::vector<Descriptor> descriptors);
  void tell(ProgramEvent::Kind kind, std::uint32_t process = 0, std::string text = {});
  void take_output(const pb::RobotEvent::Output& output);
  void read_frames();

  /// False for a frame that is to go over the radio.
  bool handles_itself(std::string_view frame);

  AgentId id_;
  pb::RobotPlan plan_;
  Shared& shared_;
  Robot robot_;
  FrameLink link_;
  LocalApiServer api_;
  Descriptor tap_;
  Descriptor api_socket_;
  const Turn* turn_ = nullptr; ///< Null until this life's first.
  bool is_on_ = false;
  bool is_paused_ = false;
  int lives_starting_ = 0;          ///< Those that have been ordered, and are not ready.
  std::set<std::uint32_t> started_; ///< The program in this life, and probes in any.
  std::uint64_t output_bytes_ = 0;
};

} // namespace covey
