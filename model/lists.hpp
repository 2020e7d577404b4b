#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace covey {

/// One short list per agent in shared storage, so that a step allocates nothing.
template <class T>
class Lists {
public:
  /// Makes `count` empty lists.
  void reset(std::size_t count) {
    items_.clear();
    ranges_.resize(count);
    std::ranges::fill(std::as_writable_bytes(std::span{ranges_}), std::byte{}); // One memset.
  }

  /// Appends to a list. Lists can be filled in any order, but only one at a time.
  void add(std::size_t list, const T& item) {
    Range& range = ranges_[list];
    if (range.size++ == 0) {
      range.first = static_cast<std::uint32_t>(items_.size());
    }
    items_.push_back(item);
  }

  std::span<const T> operator[](std::size_t list) const {
    return std::span{items_}.subspan(ranges_[list].first, ranges_[list].size);
  }

  /// The number of items in all lists together.
  std::size_t total() const { return items_.size(); }

private:
  struct Range {
    std::uint32_t first = 0;
    std::uint32_t size = 0;
  };

  std::vector<T> items_;
  std::vector<Range> ranges_;
};

} // namespace covey
