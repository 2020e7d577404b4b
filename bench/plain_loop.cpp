#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "bench/measurements.hpp"

namespace covey::bench {
namespace {

/// The paper's search for 14 agents on 10 by 10 and nothing else, written for speed alone.
class PlainLoop {
public:
  PlainLoop() {
    for (int cell = 0; cell < cells; ++cell) {
      const int x = cell % side;
      const int y = cell / side;
      const auto add = [&](bool open, int to) {
        if (open) {
          moves_[cell][move_count_[cell]++] = static_cast<std::uint8_t>(to);
        }
      };
      add(true, cell);
      add(y > 0, cell - side);
      add(x > 0, cell - 1);
      add(x < side - 1, cell + 1);
      add(y < side - 1, cell + side);
    }
  }

  /// The consensus time.
  std::uint32_t run(std::uint64_t seed) const {
    SplitMix random{SplitMix{seed}()};
    std::array<int, agents> place{};
    std::array<double, agents> state{};
    std::array<double, agents> pull{};
    std::array<int, agents> next{};
    std::array<int, cells> first{};
    first.fill(-1);
    for (int i = 0; i < agents; ++i) {
      place[i] = random.below(cells);
      state[i] = static_cast<double>(random() >> 11U) * 0x1p-53;
    }
    for (std::uint32_t step = 0;; ++step) {
      if (std::ranges::all_of(state, [](double value) { return std::abs(value - 1) < 0.01; })) {
        return step;
      }
      for (int i = 0; i < agents; ++i) {
        pull[i] = 0;
        next[i] = first[place[i]];
        first[place[i]] = i;
        for (int other = next[i]; other >= 0; other = next[other]) {
          const double difference = state[other] - state[i];
          pull[i] += difference;
          pull[other] -= difference;
        }
      }
      for (int i = 0; i < agents; ++i) {
        const int cell = place[i];
        state[i] += pull[i] * (1.0 / 13) - gain_[cell] * (state[i] - 1);
        first[cell] = -1;
        place[i] = moves_[cell][random.below(move_count_[cell])];
      }
    }
  }

  static constexpr int agents = 14;

private:
  static constexpr int side = 10;
  static constexpr int cells = side * side;

  struct SplitMix {
    std::uint64_t state;

    std::uint64_t operator()() {
      std::uint64_t word = state += 0x9E3779B97F4A7C15ULL;
      word = (word ^ (word >> 30U)) * 0xBF58476D1CE4E5B9ULL;
      word = (word ^ (word >> 27U)) * 0x94D049BB133111EBULL;
      return word ^ (word >> 31U);
    }

    int below(std::uint32_t count) { return static_cast<int>(((*this)() >> 32U) * count >> 32U); }
  };

  std::array<std::array<std::uint8_t, 8>, cells> moves_{};
  std::array<std::uint8_t, cells> move_count_{};
  std::array<double, cells> gain_{0, 0, 0, 1, 1, 1};
};

} // namespace

Sample plain_loop(std::uint32_t runs) {
  const PlainLoop loop;
  return time_runs(PlainLoop::agents, runs, [&] {
    std::uint64_t steps = 0;
    for (std::uint32_t seed = 1; seed <= runs; ++seed) {
      steps += loop.run(seed);
    }
    return steps;
  });
}

} // namespace covey::bench
