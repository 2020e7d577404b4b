#include "robot/cache/cached_robot.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include "util/durations.hpp"

namespace covey {
namespace {

using Mark = SnapshotCache::Mark;

bool is_advance(const pb::RobotOrder& order) { return order.advance().until_ns() != 0; }

bool wants_answer(const pb::RobotOrder& order) {
  return order.has_power_on() || is_advance(order) || order.has_reaction() ||
         order.has_power_cut() || order.has_release();
}

const pb::RobotEvent& last_of(const pb::RobotEvents& events) { return *events.events().rbegin(); }

bool ends_answer(const pb::RobotEvent& event) {
  return event.has_ready() || event.has_rest() || event.has_asks() || event.has_snapshot() ||
         event.has_failure();
}

/// Without what depends on the host.
std::string course_of(pb::RobotEvents events) {
  for (pb::RobotEvent& event : *events.mutable_events()) {
    if (event.has_rest()) {
      event.mutable_rest()->clear_real_ns();
      event.mutable_rest()->clear_calls();
      event.mutable_rest()->clear_disk_is_unused();
    }
  }
  return events.SerializeAsString();
}

/// About what it takes to restore a snapshot of that size, beyond a cold start's own set-up.
Time time_to_restore(std::uint64_t size) {
  return std::chrono::milliseconds{2} + Time{size * 2 / 3};
}

} // namespace

void CachedRobot::shut_down() {
  if (process_) {
    process_->shut_down();
  }
}

void CachedRobot::order(pb::RobotOrder order, bool waits) {
  if (order.has_power_cut() && disk_is_unused_) { // It has nothing to lose.
    pb::RobotEvent::Rest& rest = *answers_.emplace_back().add_events()->mutable_rest();
    rest.set_next_ns(Time::max().count());
    rest.set_disk_is_unused(true);
    return;
  }
  if (order.has_power_on() && (disk_is_unused_ || order.power_on().wipes_disk()) &&
      unanswered_.empty()) {
    order.mutable_power_on()->set_wipes_disk(true);
    key_ = {};
    owed_.clear();
    is_live_ = false;
    disk_is_unused_ = true;
  }
  const CacheKey before = key_;
  const int core = order.advance().core();
  if (order.has_advance()) {
    order.mutable_advance()->clear_core();
  }
  key_ = key_.then(order.SerializeAsString());
  if (order.has_advance()) {
    order.mutable_advance()->set_core(core);
  }
  if (order.has_power_on()) {
    id_ = order.power_on().id();
    life_start_ = Time{order.power_on().virtual_time().now_ns()};
    disk_is_unused_ = disk_is_unused_ && order.power_on().plan().services(0).unpacked().empty();
  }
  if (!is_live_ && answer_from_cache(order)) {
    return;
  }
  if (!is_live_) {
    catch_up();
  }
  follow_start_up(order, before);
  if (wants_answer(order)) {
    unanswered_.push_back(key_);
  }
  is_at_rest_ = false;
  const bool begins_anew = order.power_on().wipes_disk();
  process_->order(std::move(order), waits);
  if (begins_anew) {
    life_key_ = key_;
    begin_start_up();
  }
}

bool CachedRobot::answer_from_cache(const pb::RobotOrder& order) {
  if (!wants_answer(order)) {
    owed_.push_back({order, key_});
    return true;
  }
  const std::optional<SharedRing::Entry> entry =
      order.has_release() ? std::nullopt : cache_.answers().find(key_);
  pb::RobotEvents events;
  std::string bytes{entry ? entry->bytes : ""};
  if (!entry || !cache_.answers().is_intact(*entry) || !events.ParseFromString(bytes)) {
    return false;
  }
  const pb::RobotEvent& last = last_of(events);
  note_answer(last);
  owed_.push_back({order, key_, std::move(bytes),
                   last.has_rest() && !order.has_power_cut()
                       ? std::optional{Time{last.rest().real_ns()}}
                       : std::nullopt});
  answers_.push_back(std::move(events));
  use_.has_taken_answers = true;
  return true;
}

void CachedRobot::note_answer(const pb::RobotEvent& last) {
  if (!last.has_ready()) {
    disk_is_unused_ = disk_is_unused_ && last.rest().disk_is_unused();
  }
}

bool CachedRobot::receive(pb::RobotEvents& events, std::vector<Descriptor>& descriptors) {
  if (!answers_.empty()) {
    events.Swap(&answers_.front());
    answers_.pop_front();
    return true;
  }
  if (!is_live_ || !process_->receive(events, descriptors)) {
    return false;
  }
  for (const pb::RobotEvent& event : events.events()) {
    repeats_ = repeats_ && !event.has_failure() && !event.has_unrepeatable();
  }
  const pb::RobotEvent& last = last_of(events);
  events.AppendToString(&answer_so_far_);
  if (ends_answer(last) && !unanswered_.empty()) {
    if (repeats_) {
      cache_.answers().put(unanswered_.front(), answer_so_far_);
    }
    unanswered_.pop_front();
    answer_so_far_.clear();
    note_answer(last);
    is_at_rest_ = last.has_rest();
    if (start_up_cost_) {
      *start_up_cost_ += Time{last.rest().real_ns()};
    }
  }
  return true;
}

void CachedRobot::wait_for_events(std::chrono::milliseconds most) {
  if (answers_.empty() && is_live_) {
    process_->wait_for_events(most);
  }
}

void CachedRobot::begin_start_up() {
  if (!cache_.has_mark(life_key_, Mark::hindered)) {
    set_recording(true);
    start_up_cost_ = Time{};
  }
}

// Most runs share all until a frame comes or the first step is over, so that is kept at once.
void CachedRobot::follow_start_up(const pb::RobotOrder& order, const CacheKey& before) {
  const bool is_plain_advance = is_advance(order) && order.advance().frames().empty() &&
                                Time{order.advance().until_ns()} <= life_start_ + step_length_;
  // A robot that has asked takes no other order than the reaction.
  if (!start_up_cost_ || is_plain_advance || order.has_reaction() ||
      (*start_up_cost_ == Time{} && !order.has_advance() && !order.has_power_off())) {
    return;
  }
  if (is_at_rest_ && repeats_ && *start_up_cost_ >= 4 * time_to_restore(0)) {
    take_snapshot(before);
  }
  start_up_cost_.reset();
  set_recording(false);
}

void CachedRobot::set_recording(bool records) {
  pb::RobotOrder order;
  order.set_records(records);
  process_->order(std::move(order), true);
}

pb::RobotEvents CachedRobot::await_answer(std::vector<Descriptor>& descriptors) {
  pb::RobotEvents all;
  for (pb::RobotEvents some; all.events().empty() || !ends_answer(last_of(all));) {
    process_->wait_for_events(std::chrono::milliseconds{100});
    if (process_->receive(some, descriptors)) {
      all.MergeFrom(some);
    }
    on_wait_();
  }
  return all;
}

void CachedRobot::catch_up() {
  for (bool is_done = false; !is_done;) {
    if (!process_) {
      process_.emplace(RobotProcess::Clock::virtual_time,
                       use_.supervisors != nullptr ? use_.supervisors->find(id_) : nullptr);
    }
    is_done = true;
    for (auto first = owed_.begin(), end = first; is_done && first != owed_.end(); first = end) {
      end = std::find_if(first + 1, owed_.end(),
                         [](const Owed& owed) { return owed.order.has_power_on(); });
      is_done = catch_up({first, end});
    }
    if (!is_done) {
      process_.reset();
    }
  }
  owed_.clear();
  is_live_ = true;
}

bool CachedRobot::catch_up(Life life) {
  life_key_ = life.front().key;
  std::size_t first = life.size();
  std::optional<SharedRing::Entry> snapshot;
  while (first > 1 && !(snapshot = find_snapshot(life[first - 1]))) {
    --first;
  }
  std::vector<std::size_t> planned =
      plan_snapshots(life, first, snapshot ? snapshot->bytes.size() : 0);
  repeat(life.front());
  if (snapshot && !restore(life[first - 1].key, *snapshot, !planned.empty())) {
    return false;
  }
  if (!snapshot && !planned.empty()) {
    set_recording(true);
  } else if (life.front().order.power_on().wipes_disk() &&
             std::ranges::none_of(life, [](const Owed& owed) {
               return owed.order.has_advance() || owed.order.has_power_off();
             })) {
    begin_start_up();
  }
  for (std::size_t index = first; index < life.size(); ++index) {
    repeat(life[index]);
    if (std::ranges::binary_search(planned, index)) {
      take_snapshot(life[index].key);
      if (index == planned.back()) {
        set_recording(false);
      }
    }
  }
  return true;
}

void CachedRobot::repeat(const Owed& owed) {
  process_->order(owed.order, true);
  if (owed.answer.empty()) {
    return;
  }
  std::vector<Descriptor> none;
  pb::RobotEvents earlier;
  earlier.ParseFromString(owed.answer);
  const pb::RobotEvents now = await_answer(none);
  if (course_of(now) != course_of(std::move(earlier))) {
    const std::string why =
        fmt::format("agent {} did otherwise at {} than in an earlier run with the same inputs", id_,
                    moment_text(Time{last_of(now).time_ns()}));
    cache_.distrust(why);
    throw RunError(why);
  }
}

std::optional<SharedRing::Entry> CachedRobot::find_snapshot(const Owed& owed) {
  const std::optional<SharedRing::Entry> snapshot =
      owed.cost ? cache_.snapshots().find(owed.key) : std::nullopt;
  return snapshot && !cache_.has_mark(owed.key, Mark::useless) ? snapshot : std::nullopt;
}

// Taking one costs about two restores, and most ways are never gone again. So one is taken where a
// way is gone for the third time, or would save a great deal.
std::vector<std::size_t> CachedRobot::plan_snapshots(Life life, std::size_t first,
                                                     std::uint64_t last_size) {
  std::vector<std::size_t> planned;
  const Time least = 2 * time_to_restore(last_size);
  const auto step_of = [&](const Owed& owed) {
    return Time{owed.order.advance().until_ns() - 1} / step_length_;
  };
  Time cost{};
  for (std::size_t index = first; index < life.size(); ++index) {
    cost += life[index].cost.value_or(Time{});
    if (!life[index].cost || cost < least) {
      continue;
    }
    // Most faults begin with a step, so it is best taken once the step's work is done.
    Time still_to_come{};
    for (const Owed& next : life.subspan(index + 1)) {
      if (is_advance(next.order) && step_of(next) != step_of(life[index])) {
        break;
      }
      still_to_come += next.cost.value_or(Time{});
    }
    if (still_to_come > cost / 10) {
      continue;
    }
    if (cost >= 8 * least || cache_.has_mark(life[index].key, Mark::passed)) {
      planned.push_back(index);
    }
    cache_.set_mark(life[index].key, Mark::passed);
    cost = {};
  }
  std::erase_if(planned, [&](std::size_t index) {
    return cache_.has_mark(life_key_, Mark::hindered) ||
           cache_.has_mark(life[index].key, Mark::useless);
  });
  return planned;
}

bool CachedRobot::restore(const CacheKey& key, const SharedRing::Entry& snapshot,
                          bool goes_on_recording) {
  pb::RobotOrder order;
  order.mutable_restore()->set_offset(snapshot.offset);
  order.mutable_restore()->set_size(snapshot.bytes.size());
  order.mutable_restore()->set_goes_on_recording(goes_on_recording);
  process_->order_with_file(order, cache_.snapshots().file());
  std::vector<Descriptor> none;
  const pb::RobotEvents answer = await_answer(none);
  if (!cache_.snapshots().is_intact(snapshot)) {
    return false;
  }
  if (last_of(answer).has_failure()) {
    cache_.set_mark(key, Mark::useless);
    note_obstacle(last_of(answer).failure());
    return false;
  }
  use_.has_restored = true;
  return true;
}

void CachedRobot::take_snapshot(const CacheKey& key) {
  pb::RobotOrder order;
  order.set_take_snapshot(true);
  process_->order(std::move(order), true);
  std::vector<Descriptor> files;
  const pb::RobotEvents answer = await_answer(files);
  if (files.empty()) {
    if (!last_of(answer).snapshot().empty()) {
      note_obstacle(last_of(answer).snapshot());
    }
    return;
  }
  const auto size = static_cast<std::size_t>(lseek(files[0].get(), 0, SEEK_END));
  if (size >= cache_.snapshots().largest_entry()) {
    note_obstacle("more memory than a fifth of --snapshot-memory");
  } else if (void* bytes =
                 mmap(nullptr, size, PROT_READ, MAP_SHARED | MAP_POPULATE, files[0].get(), 0);
             bytes != MAP_FAILED) {
    cache_.snapshots().put(key, {static_cast<const char*>(bytes), size});
    munmap(bytes, size);
  }
}

void CachedRobot::note_obstacle(const std::string& obstacle) {
  cache_.set_mark(life_key_, Mark::hindered);
  cache_.add_note(
      fmt::format("agent {} needed cold starts, since a snapshot cannot hold {}", id_, obstacle));
}

} // namespace covey
