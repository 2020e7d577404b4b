#pragma once

#include <set>

#include "model/action_effects.hpp"
#include "model/agent.hpp"
#include "model/link/frame_link.hpp"
#include "model/networks/fabric.hpp"
#include "robot/address_book.hpp"
#include "robot/cache/cached_robot.hpp"
#include "robot/cue_watcher.hpp"
#include "robot/local_api_server.hpp"
#include "robot/robot.hpp"
#include "robot/service_runner.hpp"

namespace covey {

/// An agent that has a robot. It switches the robot on and off, starts its program and
/// probes, and takes its output. A subclass for each clock carries its frames. All throws
/// `RunError`.
class RobotAgent : public Agent {
public:
  /// What a worker's robots share. It must outlive them.
  struct Shared {
    LinkRules rules;
    MessageStats& stats;
    std::uint32_t agents;
    std::chrono::milliseconds timeout;
    bool logs_calls;
    std::function<void()> on_wait;
    CacheUse cache_use; ///< Only in virtual time.
    std::chrono::steady_clock::time_point next_on_wait;
    std::vector<Packet> packets;      ///< Those that wait to be sent to the peers,
    std::vector<ProgramEvent> events; ///< and to the world.

    /// Calls `on_wait` if that is due.
    void note_wait();
  };

  RobotAgent(AgentId id, const pb::RobotPlan& plan, Shared& shared, std::unique_ptr<Robot> robot);

  /// Begins a life at that step, and does not wait for it.
  void power_on(Step step, bool wipes_disk);

  /// Starts a new life unless it is the first.
  AgentReply boot(const Boot& boot, Step step) override;

  /// A step has three parts: this, `act`, and once the robot has run, `finish_step`. What `turn`
  /// points to must live until the next call.
  virtual void begin_step(const Turn& turn);

  /// Trades the step's observation for what the program has asked of the local interface.
  AgentReply act(const Turn& turn, MessageStats& stats) override;

  /// The reply of `act`, with what the robot has heard meanwhile.
  AgentReply finish_step();

  void accept_frame(Packet packet);

  const pb::RobotPlan& plan() const { return plan_; }
  FrameLink& link() { return link_; }
  void shut_down() const { robot_->shut_down(); }

protected:
  /// A hash of its frames and exits since the last call, where those repeat; otherwise 0.
  virtual std::uint64_t take_traffic() { return 0; }

  /// The time of what the agent does now.
  virtual Time now() = 0;

  virtual void add_clock(pb::RobotOrder::PowerOn& /*order*/, Step /*step*/) {}

  /// In real time it gets the socket of the local interface, and then the TAP devices, in the order
  /// of the plan's interfaces.
  virtual void on_ready(std::vector<Descriptor>& descriptors) = 0;
  virtual void on_power_off() = 0;
  virtual void order(pb::RobotOrder order) { robot_->order(std::move(order), false); }

  /// Passes an event on to `take`, now or later.
  virtual void on_event(pb::RobotEvent& event) = 0;

  /// For output, an exit, or what cannot be repeated.
  void take(const pb::RobotEvent& event, Time time);
  void send_frame(std::string_view frame, Time time, NetworkId network);
  const AddressBook& address_book() const { return address_book_; }

  /// Reads what the robot has sent. False if that is nothing.
  bool read_events();

  /// Reads events until the condition holds.
  void await(const std::function<bool()>& condition);

  /// Whether a `Boot` waits for the robot's namespaces.
  virtual bool boot_waits(Step step) const = 0;

  bool is_ready() const { return is_on_ && lives_starting_ == 0; }
  LocalApiServer& api() { return api_; }

  Robot& robot() { return *robot_; }
  const std::optional<Turn>& turn() const { return turn_; }

  CueWatcher& cues() { return cues_; }
  /// The robot has paused itself, at a fault's event.
  void note_pause() { is_paused_ = true; }

private:
  AgentReply propose(Cell move);
  void power_off();
  void follow_links(const Fabric& fabric);
  void start_what_is_due();
  void start_probe(const pb::RobotPlan::Probe& probe);
  void take_output(const pb::RobotEvent::Output& output, Time time);
  /// Counts bytes against the limit on output, and gives what was left of that before.
  std::uint64_t take_output_room(std::uint64_t bytes, Time time);

  pb::RobotPlan plan_;
  AddressBook address_book_;
  std::shared_ptr<const Topology> topology_; ///< The last that this life has been told of,
  std::string links_;                        ///< and the bytes that it came to.
  Shared& shared_;
  std::unique_ptr<Robot> robot_;
  FrameLink link_;
  CueWatcher cues_{id(), shared_.events};
  LocalApiServer api_;

  std::vector<double> state_;
  ActionEffects effects_;
  AgentReply reply_; ///< It points into the next two.
  ReplyExtras extras_;
  std::vector<AgentId> heard_;
  pb::RobotEvents received_;
  std::optional<Turn> turn_; ///< None until this life's first.
  bool is_on_ = false;
  bool is_paused_ = false;
  int lives_starting_ = 0;              ///< Those that have been ordered, and are not ready.
  std::vector<ServiceRunner> services_; ///< Of this life.
  std::set<std::uint32_t> started_probes_;
  std::uint64_t output_bytes_ = 0;
};

} // namespace covey
