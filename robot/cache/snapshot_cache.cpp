#include "robot/cache/snapshot_cache.hpp"

#include <algorithm>
#include <span>

namespace covey {
namespace {

CacheKey key_of_mark(const CacheKey& key, SnapshotCache::Mark mark) {
  return key.then(std::string{'\0', static_cast<char>(mark)}); // No order begins so.
}

} // namespace

SnapshotCache::SnapshotCache(std::uint64_t budget, bool checks_every_run)
    : checks_every_run_(checks_every_run), answers_(budget / 16, 256),
      snapshots_(budget - budget / 16, 1 << 18) {}

bool SnapshotCache::has_mark(const CacheKey& key, Mark mark) {
  return answers_.find(key_of_mark(key, mark)).has_value();
}

void SnapshotCache::set_mark(const CacheKey& key, Mark mark) {
  answers_.put(key_of_mark(key, mark), {});
}

// A fault that is common shows early, and the checks then cost less than a hundredth.
bool SnapshotCache::count_run(bool was_restored) {
  const auto is_due = [](std::uint64_t count) {
    return count == 4 || count == 64 || count % 512 == 0;
  };
  return (was_restored && is_due(++counts().restored_runs)) || checks_every_run_;
}

bool SnapshotCache::write_note(Note& note, const std::string& text) {
  const std::size_t hash = std::hash<std::string>{}(text) | 1U;
  if (std::size_t held = 0; !note.hash.compare_exchange_strong(held, hash)) {
    return held == hash;
  }
  note.text = text;
  note.is_written = true;
  return true;
}

void SnapshotCache::distrust(const std::string& why) {
  state_->is_distrusted = true;
  write_note(state_->notes.back(), why + ", so all later runs had a cold start; `covey run "
                                         "--verify` tells whether the programs repeat at all");
}

void SnapshotCache::add_note(const std::string& note) {
  for (Note& place : std::span{state_->notes}.first(state_->notes.size() - 1)) {
    if (write_note(place, note)) {
      return;
    }
  }
}

std::vector<std::string> SnapshotCache::notes() {
  std::vector<std::string> all;
  for (const Note& note : state_->notes) {
    if (note.is_written) {
      all.push_back(note.text.str());
    }
  }
  return all;
}

} // namespace covey
