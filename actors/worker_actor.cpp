#include "actors/worker_actor.hpp"

#include <fmt/core.h>

#include "actors/agent_actor.hpp"
#include "network/codec.hpp"

#include "actors/event_loop.hpp"
#include "network/message_arena.hpp"
#include "robot/robot_host.hpp"
#include "robot/robot_plan.hpp"
#include "util/durations.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

using WorkerHandle = LoopOwner::extend_with<AgentHost>;

/// Hosts agents behind one set of sockets: turns the world's frames into orders for them, and their
/// answers into peer batches and a report. It monitors them, and fails with the first that does.
class WorkerActor final : public WorkerHandle::base {
public:
  WorkerActor(caf::actor_config& config, EventLoop* loop, WorkerContext* host,
              std::unique_ptr<RobotHost>* robots)
      : WorkerHandle::base(config), loop_(*loop), host_(*host), robots_(*robots) {
    loop_.adopt(*this);
    set_down_handler([](caf::down_msg& down) { std::rethrow_exception(failure_of(down)); });
  }

  behavior_type make_behavior() override {
    return {
        [this](const Acted& acted) { on_acted(acted); },
        [this](const Transmitted& sent) { on_transmitted(sent); },
        [this](Readable readable) { on_readable(readable.socket); },
        [this](Tick) { on_tick(); },
        [this](Alarm) { on_alarm(); },
    };
  }

private:
  enum class Order : std::uint8_t { start, transmit, act };

  struct Job {
    Order order;
    std::uint32_t slot;
  };

  /// Orders under way at once: few enough that their messages stay in the processor's cache.
  static constexpr std::size_t window = 128;

  void on_readable(const Socket* socket) {
    if (socket == nullptr) {
      robots_->work();
    } else {
      socket == &host_.port.inbox() ? read_peers() : read_world();
    }
  }

  // One frame only: orders point into it until the agents are idle again.
  void read_world() {
    pb::ToWorker& frame = incoming_.fresh();
    const Socket::Got got = host_.link.socket().receive(frame);
    if (got == Socket::Got::nothing) {
      return;
    }
    if (got == Socket::Got::garbage || !handle(frame)) {
      ++refused_;
    } else if (frame.has_turn()) {
      incoming_.fresh(); // It has been decoded, and a crowd's takes hundreds of megabytes.
    }
  }

  bool handle(const pb::ToWorker& frame) {
    const bool idle = exchange_ && report_ == nullptr;
    if (frame.has_turn() && idle && exchange_->expects(frame.turn().step())) {
      begin_turn(frame.turn());
    } else if (frame.has_boot() && idle && exchange_->expects(frame.boot().step())) {
      begin_boot(frame.boot());
    } else if (frame.has_welcome() && !exchange_) {
      accept_welcome(frame.welcome());
    } else if (frame.has_advance() && robots_ && report_ != nullptr &&
               robots_->advance(frame.advance())) {
      report_if_done();
    } else if (frame.has_probe() && exchange_) {
      say_what_is_missing();
    } else if (host_.handle_stop(frame)) {
      loop_.stop();
    } else {
      return false;
    }
    return true;
  }

  void accept_welcome(const pb::Welcome& welcome) {
    host_.accept_welcome(welcome);
    first_ = welcome.first();
    swarm_ = welcome.agents();

    const AgentRange hosted{first_, first_ + host_.options.count - 1};
    const std::uint32_t robots = robots_among(host_.options.robots, hosted);
    exchange_ = PeerExchange::make({host_.port, turns_, stats_, welcome, host_.options.count,
                                    robots == host_.options.count, host_.fabric.get()});
    if (exchange_->listening_time()) {
      loop_.watch(host_.port.inbox());
    }
    if (robots > 0) {
      robots_ = (welcome.period_ms() > 0 ? make_real_time_host
                                         : make_virtual_host)({host_, welcome, *exchange_, stats_});
      loop_.watch(robots_->descriptor());
      loop_.watch(host_.port.inbox());
    }
    ControllerSource* controllers = &host_.programs;
    for (AgentId id = hosted.first; id <= hosted.last; ++id) {
      agents_.push_back(spawn<AgentActor, caf::monitored>(&host_.rules, controllers,
                                                          robots_ ? robots_->find(id) : nullptr));
    }
  }

  void begin_boot(const pb::Boot& boot) {
    starting_.clear();
    for (const pb::Boot::Group& group : boot.groups()) {
      for (const pb::Boot::Agent& agent : group.agents()) {
        require(agent.id() - first_ < agents_.size(), "an agent to start is another worker's");
        jobs_.push_back({Order::start, static_cast<std::uint32_t>(starting_.size())});
        starting_.emplace_back(&group, &agent);
      }
    }
    require(!starting_.empty(), "a boot starts no agent");
    begin_report(boot.step(), starting_.size()).set_boot(true);
    give_orders();
  }

  void begin_turn(const pb::Turn& turn) {
    turns_.decode(turn);
    require(turns_.size() == agents_.size(), "a turn has not one entry for each agent");
    host_.begin_step(turn);
    exchange_->open(turn);
    if (robots_) {
      robots_->begin_turn(turn, turns_);
    }
    begin_report(turn.step(), agents_.size());
    transmitting_ = queue(Order::transmit, true);
    if (const auto listening = exchange_->listening_time()) {
      loop_.set_alarm(std::chrono::steady_clock::now() + *listening);
    } else {
      // Nothing can come for an agent without peers, so it need not wait for the exchange.
      queue(Order::act, false);
    }
    give_orders();
  }

  void on_alarm() {
    collect();
    act_with_peers();
    queue(Order::act, false);
    give_orders();
  }

  void act_with_peers() {
    exchange_->use_media_until(start_of(exchange_->step() + 1, host_.rules.step_length));
    queue(Order::act, true);
  }

  /// Queues an order for each agent that has peers, or that has none, and returns how many. On
  /// `networks` all count as having some, since Wi-Fi is busy even with what nobody hears.
  std::size_t queue(Order order, bool with_peers) {
    const std::size_t before = jobs_.size();
    for (std::uint32_t i = 0; i < turns_.size(); ++i) {
      if ((turns_[i].peers.empty() && !host_.fabric) != with_peers) {
        jobs_.push_back({order, i});
      }
    }
    return jobs_.size() - before;
  }

  void give_orders() {
    for (; under_way_ < window && next_job_ < jobs_.size(); ++under_way_) {
      const auto [order, slot] = jobs_[next_job_++];
      if (order == Order::act) {
        send(agents_[slot], ActOrder{slot, turns_[slot], exchange_->take(slot)});
      } else if (order == Order::transmit) {
        send(agents_[slot], TransmitOrder{turns_[slot]});
      } else {
        const auto [group, agent] = starting_[slot];
        send(agents_[agent->id() - first_],
             StartOrder{slot, report_->report().step(), decode(*group, *agent, swarm_, map_)});
      }
    }
  }

  void on_transmitted(const Transmitted& sent) {
    --under_way_;
    stats_.add(sent.stats);
    for (const Packet& packet : sent.packets) {
      exchange_->post(packet);
    }
    --transmitting_;
    if (transmitting_ == 0) {
      exchange_->send();
      awaiting_peers_ = !exchange_->listening_time();
      loop_.watch(host_.port.inbox());
      read_peers();
    }
    give_orders();
  }

  void collect() {
    exchange_->collect();
    if (robots_) {
      robots_->work();
      report_if_done();
    }
  }

  void read_peers() {
    collect();
    if (awaiting_peers_ && exchange_->complete()) {
      awaiting_peers_ = false;
      if (!robots_) {
        loop_.unwatch(host_.port.inbox());
      }
      act_with_peers();
      give_orders();
    }
  }

  void on_acted(const Acted& acted) {
    --under_way_;
    encode(acted.reply, *report_->mutable_report()->mutable_agents(static_cast<int>(acted.slot)));
    if (acted.stats != nullptr) {
      stats_.add(*acted.stats);
    }
    --unanswered_;
    report_if_done();
    give_orders();
  }

  void report_if_done() {
    if (report_ != nullptr && unanswered_ == 0 &&
        (!robots_ || report_->report().boot() ||
         robots_->finish_turn(*report_->mutable_report()))) {
      send_report();
    }
  }

  pb::Report& begin_report(Step step, std::size_t agents) {
    report_ = &outgoing_.fresh();
    pb::Report& report = *report_->mutable_report();
    report.set_step(step);
    report.mutable_agents()->Reserve(static_cast<int>(agents));
    for (unanswered_ = 0; unanswered_ < agents; ++unanswered_) {
      report.add_agents();
    }
    return report;
  }

  void send_report() {
    pb::Report& report = *report_->mutable_report();
    encode(stats_, report);
    report.set_refused(std::exchange(refused_, 0) + exchange_->take_refused());
    if (!report.boot()) {
      exchange_->close(report);
    }
    host_.link.socket().send(*std::exchange(report_, nullptr));
    stats_.clear();
    jobs_.clear();
    next_job_ = 0;
  }

  void say_what_is_missing() {
    pb::ToWorld frame;
    frame.mutable_waiting()->set_step(exchange_->step());
    for (const WorkerId worker : exchange_->missing()) {
      frame.mutable_waiting()->add_workers(worker);
    }
    host_.link.socket().send(frame);
  }

  void on_tick() {
    const WorkerOptions& options = host_.options;
    host_.check_world();
    if (exchange_) {
      read_peers(); // So that stray frames do not pile up.
      return;
    }
    ++ticks_alone_;
    if (ticks_alone_ >= in_ticks(options.deadlines.join)) {
      throw RunError(fmt::format("no world answered at {} within {} s; start `covey world` there, "
                                 "or raise --join-timeout",
                                 options.world, in_seconds(options.deadlines.join)));
    }
  }

  EventLoop& loop_;
  WorkerContext& host_;
  std::unique_ptr<RobotHost>& robots_;
  AgentId first_ = 0;
  std::uint32_t swarm_ = 0;
  std::shared_ptr<const Map> map_;
  std::vector<AgentHandle> agents_;
  MessageArena<pb::ToWorker> incoming_;
  MessageArena<pb::ToWorld> outgoing_;
  pb::ToWorld* report_ = nullptr; ///< Null between steps.
  Turns turns_;
  std::vector<std::pair<const pb::Boot::Group*, const pb::Boot::Agent*>> starting_;
  std::unique_ptr<PeerExchange> exchange_; ///< None until the world's welcome.
  MessageStats stats_;
  std::vector<Job> jobs_;
  std::size_t next_job_ = 0;
  std::size_t under_way_ = 0;
  std::size_t transmitting_ = 0;
  std::size_t unanswered_ = 0;
  bool awaiting_peers_ = false;
  std::uint32_t refused_ = 0;
  std::int64_t ticks_alone_ = 0;
};

} // namespace

WorkerExit run_worker(const WorkerOptions& options) {
  WorkerContext host{options};
  std::unique_ptr<RobotHost> robots; // Here, since an actor may never be destroyed.
  return host.serve([&] {
    EventLoop loop;
    loop.watch(host.link.socket());
    loop.run<WorkerActor>(&host, &robots);
  });
}

} // namespace covey
