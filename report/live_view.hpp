#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

#include "model/world/world.hpp"
#include "report/http_server.hpp"
#include "report/report.hpp"
#include "util/json.hpp"

namespace covey {

/// The live view: serves the replay page while a run goes on, and takes its orders. The world's
/// thread never waits for a browser, except while one that is still there has paused the run.
class LiveView final : public RunObserver {
public:
  /// `buffer` must outlive this, and get each snapshot before it. Without a `pace` the run is in
  /// real time, and cannot be paused.
  LiveView(const ReplayBuffer& buffer, std::uint16_t port,
           std::optional<std::chrono::milliseconds> pace);
  ~LiveView() override;
  LiveView(const LiveView&) = delete;
  LiveView& operator=(const LiveView&) = delete;

  std::string url() const { return server_.url(); }

  void between_steps(World& world) override { serve(world, {}); }
  bool may_change_faults() const override { return true; }
  void while_waiting(World& world) override { serve(world, {}); }

  /// Carries out the orders that have come, waiting up to `timeout` for one, and answers the pages
  /// that wait for news.
  void serve(World& world, std::chrono::milliseconds timeout);

  /// Whether the next step may begin, that long after the last. If so, it counts as taken.
  bool releases(std::chrono::steady_clock::duration since_last);

  /// Shows how the run ended, and gives an open page a moment to fetch that.
  void finish(const RunDetails& details);

private:
  using Clock = std::chrono::steady_clock;

  /// A request, from a server's thread to the world's.
  struct Order {
    HttpServer::Request request;
    std::optional<HttpServer::Reply> reply;
  };

  /// The run as pages see it.
  struct Update {
    std::uint64_t revision = 0;
    ReplaySteps steps;
    std::shared_ptr<const Json> details;
  };

  HttpServer::Reply answer(const HttpServer::Request& request);
  HttpServer::Reply send_update(std::string_view known);
  HttpServer::Reply obey(const HttpServer::Request& request, World& world);
  void publish(const RunDetails& details);

  const ReplayBuffer& buffer_;
  std::string page_;

  // Of the world's thread.
  std::optional<std::chrono::milliseconds> pace_;
  bool paused_ = false;
  std::uint32_t steps_granted_ = 0;
  std::tuple<Step, std::uint32_t, bool> published_{never, 0, false};
  Clock::time_point next_update_;

  // Shared.
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Order*> orders_;
  Update update_;
  std::optional<Clock::time_point> last_seen_; ///< When a page last asked for news.
  bool over_ = false;
  bool all_told_ = false; ///< A page has the last edition.

  HttpServer server_;
};

} // namespace covey
