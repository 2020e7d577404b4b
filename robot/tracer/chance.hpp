#pragma once

#include <random>
#include <string>

namespace covey {

/// All that programs take to be random.
class Chance {
public:
  explicit Chance(std::uint64_t seed) : random_(seed) {}

  std::uint64_t word() { return random_(); }

  std::string bytes(std::size_t count) {
    std::string text;
    while (text.size() < count) {
      const std::uint64_t next = word();
      text.append(reinterpret_cast<const char*>(&next), std::min(sizeof next, count - text.size()));
    }
    return text;
  }

private:
  std::mt19937_64 random_;
};

} // namespace covey
