#include "robot/robot_host.hpp"
#include "robot/virtual_swarm.hpp"

namespace covey {
namespace {

/// Takes a worker's robots through each step. If other workers have robots too, it goes only as far
/// at a time as the world allows.
class VirtualHost final : public RobotHost {
public:
  explicit VirtualHost(const Parts& parts)
      : worker_(parts.worker), exchange_(parts.exchange), first_(parts.welcome.first()),
        is_alone_(!parts.welcome.has_other_robots()),
        swarm_(setup_of(parts), is_alone_ ? std::nullopt
                                          : std::optional{parts.welcome.run() / 2 +
                                                          (first_ - 1) / worker_.options.count}) {
    exchange_.on_frame = [this](Packet packet) { swarm_.accept(std::move(packet)); };
  }

  Agent* find(AgentId id) override { return swarm_.find(id); }

  void begin_turn(const pb::Turn& order, const Turns& turns) override {
    swarm_.begin_step(conditions_of(order, worker_),
                      [&](AgentId id) { return turns[id - first_]; });
    allowed_.emplace().set_until_ns(
        is_alone_ ? time_of(order.step() + 1.0, swarm_.shared.rules.step_length).count() : 0);
    allowed_->set_is_last(is_alone_);
  }

  bool advance(const pb::Advance& order) override {
    const bool is_expected = !allowed_;
    allowed_ = order;
    return is_expected;
  }

  bool finish_turn(pb::Report& report) override {
    const auto is_missing = [&](const auto& sent) {
      return exchange_.frame_batches(sent.first) < sent.second;
    };
    if (!allowed_ ||
        std::any_of(allowed_->batches().begin(), allowed_->batches().end(), is_missing)) {
      return false;
    }
    const pb::Advance order = *std::exchange(allowed_, std::nullopt);
    try {
      swarm_.run_until(Time{order.until_ns()});
    } catch (const RobotError&) { // What was printed until then may tell why.
      send_events(swarm_.shared.events, worker_);
      throw;
    }
    if (!order.is_last()) {
      tell_progress();
      return false;
    }
    send_events(swarm_.shared.events, worker_);
    swarm_.finish_step(enter_into(report, first_));
    return true;
  }

private:
  void tell_progress() {
    pb::ToWorld frame;
    pb::Progress& progress = *frame.mutable_progress();
    progress.set_next_ns(swarm_.next().count());
    for (const auto& [worker, first_due] : exchange_.send_frames(swarm_.leaving, false)) {
      pb::Progress::Batch& batch = *progress.add_batches();
      batch.set_worker(worker);
      batch.set_first_due_ns(first_due.count());
    }
    swarm_.leaving.clear();
    worker_.link.socket().send(frame);
  }

  WorkerContext& worker_;
  PeerExchange& exchange_;
  AgentId first_;
  bool is_alone_;
  VirtualSwarm swarm_;
  std::optional<pb::Advance> allowed_; ///< None while it waits for the world.
};

} // namespace

std::unique_ptr<RobotHost> make_virtual_host(const RobotHost::Parts& parts) {
  return std::make_unique<VirtualHost>(parts);
}

} // namespace covey
