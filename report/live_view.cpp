#include "report/live_view.hpp"

#include "util/json.hpp"
#include <fmt/core.h>

#include "control/control_server.hpp"
#include "network/codec.hpp"
#include "report/page.hpp"
#include "report/run_data.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;

/// A page asks again at once, and is answered within a second. After this long it counts as closed.
constexpr auto absence = 4s;

} // namespace

LiveView::LiveView(const ReplayBuffer& buffer, std::uint16_t port,
                   std::optional<std::chrono::milliseconds> pace)
    : buffer_(buffer), page_(make_page("run", {{"setup", setup_data(buffer)}, {"live", true}})),
      pace_(pace),
      server_(port, [this](const HttpServer::Request& request) { return answer(request); }) {
  const std::scoped_lock lock{mutex_};
  publish({.faults = buffer.scenario().faults});
}

LiveView::~LiveView() {
  const std::scoped_lock lock{mutex_};
  over_ = true;
  changed_.notify_all();
}

void LiveView::serve(World& world, std::chrono::milliseconds timeout) {
  std::unique_lock lock{mutex_};
  if (timeout > 0ms) {
    changed_.wait_for(lock, timeout, [&] { return !orders_.empty(); });
  }
  const bool ordered = !orders_.empty();
  for (; !orders_.empty(); orders_.pop_front()) {
    orders_.front()->reply = obey(orders_.front()->request, world);
  }
  const auto now = Clock::now();
  const bool watched = last_seen_ && now < *last_seen_ + absence;
  paused_ = paused_ && watched;
  const std::tuple state{world.snapshot().step, world.faults().plan().revision(), paused_};
  if (ordered || (watched && state != published_ && now >= next_update_)) {
    published_ = state;
    next_update_ = now + 40ms;
    RunDetails details{.faults = world.faults().plan().all(),
                       .hits = world.account().totals().hits};
    details.hits.resize(details.faults.size());
    publish(details);
  }
}

bool LiveView::releases(Clock::duration since_last) {
  if (!paused_) {
    return since_last >= pace_.value_or(0ms);
  }
  const bool granted = steps_granted_ > 0;
  steps_granted_ -= granted ? 1 : 0;
  return granted;
}

void LiveView::finish(const RunDetails& details) {
  std::unique_lock lock{mutex_};
  over_ = true;
  publish(details);
  if (last_seen_ && Clock::now() < *last_seen_ + absence) {
    changed_.wait_for(lock, 2s, [&] { return all_told_; });
  }
}

void LiveView::publish(const RunDetails& details) {
  Json data = details_data(buffer_, details);
  data["paused"] = paused_;
  if (pace_) {
    data["pace"] = pace_->count();
  }
  update_ = {update_.revision + 1, buffer_.steps(), std::make_shared<const Json>(std::move(data))};
  changed_.notify_all();
}

HttpServer::Reply LiveView::answer(const HttpServer::Request& request) {
  constexpr std::string_view update = "/news/";
  if (!request.post) {
    if (request.path.starts_with(update)) {
      return send_update(std::string_view{request.path}.substr(update.size()));
    }
    return request.path == "/" ? HttpServer::Reply{200, page_, "text/html"}
                               : HttpServer::Reply{404, "There is no such page.\n"};
  }
  Order order{request};
  std::unique_lock lock{mutex_};
  last_seen_ = Clock::now();
  orders_.push_back(&order);
  changed_.notify_all();
  changed_.wait(lock, [&] { return order.reply || over_; });
  std::erase(orders_, &order);
  return order.reply.value_or(HttpServer::Reply{200, "the run has ended"});
}

/// `known` is "EDITION/STEP": the edition that the page has, and the first step that it lacks.
HttpServer::Reply LiveView::send_update(std::string_view known) {
  const std::vector<std::string_view> parts = split(known, '/');
  const std::optional<std::uint64_t> revision =
      parts.size() == 2 ? parse_whole(parts[0]) : std::nullopt;
  const std::optional<std::uint64_t> step = revision ? parse_whole(parts[1]) : std::nullopt;
  if (!step) {
    return {404, "Ask for /news/EDITION/STEP.\n"};
  }
  std::unique_lock lock{mutex_};
  last_seen_ = Clock::now();
  changed_.wait_for(lock, 1s, [&] { return update_.revision != revision || over_; });
  all_told_ = over_; // The server sends this reply before it closes.
  changed_.notify_all();
  Update update = update_;
  lock.unlock();
  std::erase_if(update.steps, [&](const auto& known) { return known->step < step; });
  return {200,
          json_text({{"edition", update.revision},
                     {"story", *update.details},
                     {"slides", pack_steps(update.steps, sizeof(double))}}),
          "application/json"};
}

/// The reply is empty, or says why nothing was done.
HttpServer::Reply LiveView::obey(const HttpServer::Request& request, World& world) {
  const std::string& order = request.path;
  if (order == "/add" || order == "/heal") {
    pb::ControlRequest change;
    change.set_protocol(protocol_version);
    order == "/add" ? change.set_add(request.body)
                    : change.mutable_heal()->add_targets(request.body);
    return {200, covey::answer(change, world).error()};
  }
  if (order != "/pause" && order != "/step" && order != "/play") {
    return {404, "There is no such order.\n"};
  }
  if (!pace_) {
    return {200, "a run in real time keeps its own clock"};
  }
  paused_ = order != "/play";
  steps_granted_ = order == "/step" ? steps_granted_ + 1 : 0;
  if (const std::optional<std::uint64_t> milliseconds = parse_whole(request.body)) {
    pace_ = std::chrono::milliseconds{std::min<std::uint64_t>(*milliseconds, 60'000)};
  }
  return {};
}

} // namespace covey
