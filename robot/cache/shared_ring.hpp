#pragma once

#include <array>
#include <atomic>
#include <optional>
#include <string_view>

#include "util/descriptors.hpp"

namespace covey {

/// A hash of all that has led to something.
struct CacheKey {
  /// The key of what follows when `bytes` are added.
  CacheKey then(std::string_view bytes) const;
  bool operator==(const CacheKey&) const = default;

  std::array<std::uint64_t, 2> words{};
};

/// Entries by key in a fixed amount of memory, which a process shares with the copies that it
/// forks. New entries overwrite those that have been unused longest. There is no lock, since any of
/// those processes may be killed at any moment.
class SharedRing {
public:
  struct Entry {
    std::uint64_t position = 0; ///< Counted over all laps.
    std::uint64_t offset = 0;   ///< Of its bytes, in `file`.
    std::string_view bytes;
  };

  /// Takes memory only as it fills. Throws `OutOfMemory`.
  SharedRing(std::uint64_t capacity, std::uint64_t usual_entry_size);
  ~SharedRing();
  SharedRing(const SharedRing&) = delete;
  SharedRing& operator=(const SharedRing&) = delete;

  std::uint64_t largest_entry() const { return capacity_ / 4; }
  /// It passes over one that is too large.
  void put(const CacheKey& key, std::string_view bytes);

  /// Ask `is_intact` once its bytes have been read.
  std::optional<Entry> find(const CacheKey& key);
  bool is_intact(const Entry& entry) const { return age_of(entry.position) <= capacity_; }

  int file() const { return file_.get(); }

private:
  struct Header {
    CacheKey key;
    std::uint64_t size = 0;
  };
  using Slot = std::atomic<std::uint64_t>;

  Slot& head() const { return slots_[slot_count_]; }
  Slot& slot_of(const CacheKey& key, std::size_t choice) const {
    return slots_[key.words.at(choice) % slot_count_];
  }
  std::uint64_t age_of(std::uint64_t position) const { return head() - position; }
  std::optional<Entry> entry_in(const Slot& slot, const CacheKey& key) const;

  std::uint64_t slot_count_;
  std::uint64_t capacity_;
  Descriptor file_;
  const char* bytes_;
  Slot* slots_; ///< The positions of entries, and last that of the next.
};

} // namespace covey
