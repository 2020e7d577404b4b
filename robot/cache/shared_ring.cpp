#include "robot/cache/shared_ring.hpp"

#include <cstring>

#include <sodium.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include "util/errors.hpp"

namespace covey {
namespace {

void* map_shared(std::size_t size, int protection, int file) {
  void* memory = mmap(nullptr, size, protection,
                      MAP_SHARED | MAP_NORESERVE | (file < 0 ? MAP_ANONYMOUS : 0), file, 0);
  if (memory == MAP_FAILED) {
    throw OutOfMemory{};
  }
  return memory;
}

} // namespace

CacheKey CacheKey::then(std::string_view bytes) const {
  CacheKey next;
  crypto_shorthash_siphashx24(reinterpret_cast<unsigned char*>(next.words.data()),
                              reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
                              reinterpret_cast<const unsigned char*>(words.data()));
  return next;
}

SharedRing::SharedRing(std::uint64_t capacity, std::uint64_t usual_entry_size)
    : slot_count_(4 * capacity / usual_entry_size + 64),
      capacity_(capacity - (slot_count_ + 1) * sizeof(Slot)),
      file_(memfd_create("covey-snapshots", MFD_CLOEXEC)) {
  if (ftruncate(file_.get(), static_cast<off_t>(capacity_)) != 0) {
    throw OutOfMemory{};
  }
  bytes_ = static_cast<const char*>(map_shared(capacity_, PROT_READ, file_.get()));
  slots_ =
      static_cast<Slot*>(map_shared((slot_count_ + 1) * sizeof(Slot), PROT_READ | PROT_WRITE, -1));
  head() = 2 * capacity_; // So an empty slot is too old.
}

SharedRing::~SharedRing() {
  munmap(const_cast<char*>(bytes_), capacity_);
  munmap(slots_, (slot_count_ + 1) * sizeof(Slot));
}

void SharedRing::put(const CacheKey& key, std::string_view bytes) {
  Header header{key, bytes.size()};
  const std::uint64_t size = sizeof header + bytes.size();
  if (size > largest_entry()) {
    return;
  }
  std::uint64_t position = 0;
  do {
    position = head().fetch_add(size);
  } while (position % capacity_ + size > capacity_);
  const std::array parts{iovec{&header, sizeof header},
                         iovec{const_cast<char*>(bytes.data()), bytes.size()}};
  const bool is_written =
      pwritev(file_.get(), parts.data(), parts.size(), static_cast<off_t>(position % capacity_)) ==
      static_cast<ssize_t>(size);
  if (age_of(position) > capacity_) { // It was held up for a whole lap, and has spoilt newer ones.
    head() += 2 * capacity_;
  } else if (is_written) {
    Slot& first = slot_of(key, 0);
    Slot& second = slot_of(key, 1);
    (entry_in(first, key) || (!entry_in(second, key) && first <= second) ? first : second) =
        position;
  }
}

// The oldest quarter counts as gone, which leaves a reader time.
std::optional<SharedRing::Entry> SharedRing::entry_in(const Slot& slot, const CacheKey& key) const {
  const std::uint64_t position = slot;
  if (age_of(position) > capacity_ / 4 * 3) {
    return std::nullopt;
  }
  Header header;
  std::memcpy(&header, bytes_ + position % capacity_, sizeof header);
  const std::uint64_t offset = position % capacity_ + sizeof header;
  return header.key == key && header.size <= capacity_ - offset
             ? std::optional{Entry{position, offset, {bytes_ + offset, header.size}}}
             : std::nullopt;
}

std::optional<SharedRing::Entry> SharedRing::find(const CacheKey& key) {
  const auto look = [&] {
    const std::optional<Entry> entry = entry_in(slot_of(key, 0), key);
    return entry ? entry : entry_in(slot_of(key, 1), key);
  };
  const std::optional<Entry> entry = look();
  if (!entry || age_of(entry->position) < capacity_ / 2) {
    return entry;
  }
  const std::string copy{entry->bytes}; // It is in use, so it moves to the front.
  if (is_intact(*entry)) {
    put(key, copy);
  }
  return look();
}

} // namespace covey
