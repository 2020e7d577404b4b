#include "model/trail.hpp"

#include <algorithm>

// Compiles a function once per generation of vector instructions. The loader picks the one that
// the processor has. Only whole-number code carries it, so every version gives the same bits.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define COVEY_VECTORISED [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")]]
#else
#define COVEY_VECTORISED
#endif

namespace covey {
namespace {

/// Agents that walk side by side, so that one's look at the map overlaps with the others'.
constexpr std::uint32_t abreast = 4;
constexpr std::uint32_t blocks_per_trail = Trail::length / Walk::steps_per_block;

/// By step of a block, then by block, then by agent.
using Throws = std::array<std::array<std::uint32_t, std::size_t{blocks_per_trail} * abreast>,
                          Walk::steps_per_block>;

COVEY_VECTORISED void roll_all(Draws draws, AgentId first, Step block, Throws& __restrict all) {
  // Two loops, since the narrow numbers of the second would halve the vectors of the first.
  alignas(64) std::array<Throws::value_type, std::tuple_size_v<Draws::Words>> words;
  for (std::uint32_t lane = 0; lane < all.front().size(); ++lane) {
    const Draws::Words own = draws.words(Walk::key(first + lane % abreast, block + lane / abreast));
    for (std::size_t word = 0; word < own.size(); ++word) {
      words[word][lane] = own[word];
    }
  }
  for (std::uint32_t lane = 0; lane < all.front().size(); ++lane) {
    const Walk::Throws throws =
        Walk::roll({words[0][lane], words[1][lane], words[2][lane], words[3][lane]});
    for (std::size_t step = 0; step < throws.size(); ++step) {
      all[step][lane] = throws[step];
    }
  }
}

using Row = std::array<std::uint16_t, Trail::length>;
using Rows = std::array<Row, Trail::small_swarm>;

/// The longest side of a square whose diagonal, squared, fits in 16 bits.
constexpr std::int16_t far = 181;

[[gnu::always_inline]] inline std::uint16_t squared_gap(std::uint16_t a, std::uint16_t b) {
  const std::int16_t gap = std::clamp<std::int16_t>(static_cast<std::int16_t>(a - b), -far, far);
  return static_cast<std::uint16_t>(gap * gap);
}

/// Sets bit `b` of `near[a][step]` if the two are `close` at that step.
template <class Close>
[[gnu::always_inline]] inline void match(std::size_t agents, Rows& near, Close close) {
  for (std::size_t a = 0; a < agents; ++a) {
#pragma GCC unroll 1
    for (std::size_t step = 0; step < Trail::length; ++step) {
      std::uint16_t found = 0;
#pragma GCC unroll 16
      for (std::size_t b = 0; b < Trail::small_swarm; ++b) {
        found |= close(a, b, step) ? static_cast<std::uint16_t>(1U << b) : std::uint16_t{0};
      }
      near[a][step] = found;
    }
  }
}

} // namespace

Trail::Trail(const Scenario& scenario)
    : scenario_(scenario), row_shift_(static_cast<std::uint32_t>(std::bit_width(
                               static_cast<std::uint32_t>(scenario.grid->width() - 1)))),
      ground_(static_cast<std::size_t>(scenario.grid->height()) << row_shift_),
      near_is_exact_(scenario.radio.range < 1
                         ? ground_.size() <= 1U << 16U
                         : scenario.radio.range < far && !scenario.radio.line_of_sight &&
                               std::max(scenario.grid->width(), scenario.grid->height()) < 1 << 15),
      tracks_((scenario.agent_count() + abreast - 1) / abreast * std::size_t{abreast}) {
  const Grid& grid = *scenario.grid;
  for (Cell cell; cell.y < grid.height(); ++cell.y) {
    for (cell.x = 0; cell.x < grid.width(); ++cell.x) {
      ground_[place_of(cell)] = grid.exits(cell) * exit_unit;
    }
  }
  for (const Feature& feature : scenario.features) {
    for (const Cell cell : feature.cells) {
      ground_[place_of(cell)] |= feature_flag;
    }
  }
  for (std::size_t ground = 0; ground < strides_.size(); ground += exit_unit) {
    const Moves moves{{}, static_cast<Exits>(ground / exit_unit & all_exits)};
    for (std::uint16_t face = 0; face < Walk::faces; ++face) {
      strides_[ground + face] = static_cast<std::int32_t>(place_of(Walk::pick(moves, face)));
    }
  }
}

// A negative cell wraps around, and so works as an offset.
std::uint32_t Trail::place_of(Cell cell) const {
  return (static_cast<std::uint32_t>(cell.y) << row_shift_) + static_cast<std::uint32_t>(cell.x);
}

void Trail::lay(const Frame& frame) {
  start_ = frame.step - frame.step % Walk::steps_per_block;
  end_ = start_ + length;
  for (std::size_t first = 0; first < frame.size(); first += abreast) {
    walk(frame, first);
  }
  for (std::size_t i = 0; i < frame.size(); ++i) {
    if (frame.status[i] != Status::running) {
      tracks_[i].places.fill(place_of(frame.cells[i]));
    }
  }
  if (frame.size() <= small_swarm) {
    find_meetings(frame);
  }
}

void Trail::walk(const Frame& frame, std::size_t first) {
  alignas(64) Throws throws;
  roll_all(Draws{scenario_.seed}, static_cast<AgentId>(first + 1), start_ / Walk::steps_per_block,
           throws);
  std::array<std::int64_t, abreast> places{};
  for (std::size_t k = 0; k < abreast; ++k) {
    places[k] = place_of(frame.cells[std::min(first + k, frame.size() - 1)]);
  }
  for (Step past = 0; past < frame.step - start_; ++past) {
    std::fill_n(throws[past].begin(), abreast, 0); // This face stays, on any ground.
  }
  Track* __restrict tracks = &tracks_[first];
  const std::uint16_t* map = ground_.data();
  for (std::size_t block = 0; block < blocks_per_trail; ++block) {
#pragma GCC unroll 8
    for (std::size_t step = 0; step < Walk::steps_per_block; ++step) {
      for (std::size_t k = 0; k < abreast; ++k) {
        const std::uint32_t ground = map[places[k]];
        tracks[k].places[block * Walk::steps_per_block + step] =
            static_cast<std::uint32_t>(places[k]);
        tracks[k].ground[block * Walk::steps_per_block + step] = static_cast<std::uint16_t>(ground);
        places[k] += strides_[ground + throws[step][block * abreast + k]];
      }
    }
  }
  for (std::size_t k = 0; k < abreast; ++k) {
    tracks[k].places.back() = static_cast<std::uint32_t>(places[k]);
  }
}

// Places are cut to 16 bits here, which may make far cells seem close but never close ones far.
COVEY_VECTORISED void Trail::find_meetings(const Frame& frame) {
  const std::size_t agents = frame.size();
  const auto sketch = [&](Rows & rows, std::uint32_t shift, std::uint32_t mask)
      __attribute__((always_inline)) {
    for (std::size_t i = 0; i < small_swarm; ++i) {
      const Track& track = tracks_[std::min(i, agents - 1)];
      for (std::size_t step = 0; step < length; ++step) {
        rows[i][step] = static_cast<std::uint16_t>(track.places[step] >> shift & mask);
      }
    }
  };
  alignas(64) Rows x;
  if (scenario_.radio.range < 1) {
    sketch(x, 0, ~0U);
    match(agents, near_,
          [&](std::size_t a, std::size_t b, std::size_t step) { return x[a][step] == x[b][step]; });
  } else {
    alignas(64) Rows y;
    sketch(x, 0, (1U << row_shift_) - 1);
    sketch(y, row_shift_, ~0U);
    const double range = scenario_.radio.range;
    const auto reach = static_cast<std::uint16_t>(std::min(range * range, 65'535.0));
    match(agents, near_, [&](std::size_t a, std::size_t b, std::size_t step) {
      return static_cast<std::uint16_t>(squared_gap(x[a][step], x[b][step]) +
                                        squared_gap(y[a][step], y[b][step])) <= reach;
    });
  }
  Agents running = 0;
  for (std::size_t i = 0; i < agents; ++i) {
    running |= frame.status[i] == Status::running ? 1U << i : 0;
  }
  alignas(64) Row eventful{};
  for (std::size_t i = 0; i < agents; ++i) {
    const auto own_bit = static_cast<Agents>(running & 1U << i);
    const auto others = static_cast<Agents>(running ^ own_bit);
    const std::uint16_t* __restrict ground = tracks_[i].ground.data();
    Agents* __restrict near = near_[i].data();
    for (std::size_t step = 0; step < length; ++step) {
      near[step] &= others;
      const auto event = static_cast<std::uint16_t>(near[step] | (ground[step] & feature_flag));
      eventful[step] |= static_cast<Agents>(-std::min<std::uint16_t>(event, 1)) & own_bit;
    }
  }
  eventful_ = eventful;
}

} // namespace covey
