#include "studies/report/watch.hpp"

#include <boost/json/serialize.hpp>
#include <fmt/core.h>

#include "network/codec.hpp"
#include "scenarios/reader/text.hpp"
#include "scenarios/reader/value.hpp"
#include "studies/fault_desk.hpp"
#include "studies/report/page.hpp"
#include "studies/report/run_data.hpp"

namespace covey {
namespace {

using namespace std::chrono_literals;

/// A page asks again at once, and is answered within a second. After this long it counts as closed.
constexpr auto absence = 4s;

} // namespace

Watch::Watch(const Reel& reel, std::uint16_t port, std::optional<std::chrono::milliseconds> pace)
    : reel_(reel), page_(make_page("run", {{"stage", stage_data(reel)}, {"live", true}})),
      pace_(pace),
      server_(port, [this](const LocalServer::Request& request) { return answer(request); }) {
  const std::scoped_lock lock{mutex_};
  publish({.faults = reel.scenario().faults});
}

Watch::~Watch() {
  const std::scoped_lock lock{mutex_};
  over_ = true;
  changed_.notify_all();
}

void Watch::serve(World& world, std::chrono::milliseconds patience) {
  std::unique_lock lock{mutex_};
  if (patience > 0ms) {
    changed_.wait_for(lock, patience, [&] { return !orders_.empty(); });
  }
  const bool ordered = !orders_.empty();
  for (; !orders_.empty(); orders_.pop_front()) {
    orders_.front()->reply = obey(orders_.front()->request, world);
  }
  const auto now = Clock::now();
  const bool watched = last_seen_ && now < *last_seen_ + absence;
  paused_ = paused_ && watched;
  const std::tuple state{world.frame().step, world.faults().revision(), paused_};
  if (ordered || (watched && state != published_ && now >= next_edition_)) {
    published_ = state;
    next_edition_ = now + 40ms;
    Story story{.faults = world.faults().all(), .hits = world.ledger().hits};
    story.hits.resize(story.faults.size());
    publish(story);
  }
}

bool Watch::releases(Clock::duration since_last) {
  if (!paused_) {
    return since_last >= pace_.value_or(0ms);
  }
  const bool granted = steps_granted_ > 0;
  steps_granted_ -= granted ? 1 : 0;
  return granted;
}

void Watch::finish(const Story& story) {
  std::unique_lock lock{mutex_};
  over_ = true;
  publish(story);
  if (last_seen_ && Clock::now() < *last_seen_ + absence) {
    changed_.wait_for(lock, 2s, [&] { return all_told_; });
  }
}

void Watch::publish(const Story& story) {
  boost::json::object data = story_data(reel_, story);
  data["paused"] = paused_;
  if (pace_) {
    data["pace"] = pace_->count();
  }
  news_ = {news_.edition + 1, reel_.slides(), boost::json::serialize(data)};
  changed_.notify_all();
}

LocalServer::Reply Watch::answer(const LocalServer::Request& request) {
  constexpr std::string_view news = "/news/";
  if (!request.post) {
    if (request.path.starts_with(news)) {
      return tell_news(std::string_view{request.path}.substr(news.size()));
    }
    return request.path == "/" ? LocalServer::Reply{200, page_, "text/html"}
                               : LocalServer::Reply{404, "There is no such page.\n"};
  }
  Order order{request};
  std::unique_lock lock{mutex_};
  last_seen_ = Clock::now();
  orders_.push_back(&order);
  changed_.notify_all();
  changed_.wait(lock, [&] { return order.reply || over_; });
  std::erase(orders_, &order);
  return order.reply.value_or(LocalServer::Reply{200, "the run has ended"});
}

/// `known` is "EDITION/STEP": the edition that the page has, and the first step that it lacks.
LocalServer::Reply Watch::tell_news(std::string_view known) {
  const std::vector<std::string_view> parts = split(known, '/');
  const std::optional<std::uint64_t> edition =
      parts.size() == 2 ? parse_whole(parts[0]) : std::nullopt;
  const std::optional<std::uint64_t> step = edition ? parse_whole(parts[1]) : std::nullopt;
  if (!step) {
    return {404, "Ask for /news/EDITION/STEP.\n"};
  }
  std::unique_lock lock{mutex_};
  last_seen_ = Clock::now();
  all_told_ = all_told_ || (over_ && edition == news_.edition);
  changed_.notify_all();
  changed_.wait_for(lock, 1s, [&] { return news_.edition != edition || over_; });
  News news = news_;
  lock.unlock();
  std::erase_if(news.slides, [&](const auto& slide) { return slide->step < step; });
  return {200,
          fmt::format(R"({{"edition":{},"story":{},"slides":"{}"}})", news.edition, news.story,
                      pack_slides(news.slides, sizeof(double))),
          "application/json"};
}

/// The reply is empty, or says why nothing was done.
LocalServer::Reply Watch::obey(const LocalServer::Request& request, World& world) {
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
