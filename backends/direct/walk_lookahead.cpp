#include "backends/direct/walk_lookahead.hpp"

#include <algorithm>

#include "backends/direct/vector_draws.hpp"
#include "model/world/contacts.hpp"

// Compiles a function once per generation of vector instructions. The loader picks the one that
// the processor has. Only whole-number code carries it, so every version gives the same bits.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define COVEY_VECTORISED [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")]]
#else
#define COVEY_VECTORISED
#endif

namespace covey {
namespace {

/// The agents of a file walk side by side, so that one's look at the map overlaps with the others'.
constexpr std::uint32_t interleaved = 4;
constexpr std::uint32_t blocks_ahead = WalkLookahead::length / Walk::steps_per_block;
constexpr std::size_t files_per_roll = 4;
static_assert(std::size_t{interleaved} * blocks_ahead == DrawRows::lanes);

using Row = std::array<std::uint16_t, WalkLookahead::length>;
using Rows = std::array<Row, WalkLookahead::small_swarm>;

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
    for (std::size_t step = 0; step < WalkLookahead::length; ++step) {
      std::uint16_t found = 0;
#pragma GCC unroll 16
      for (std::size_t b = 0; b < WalkLookahead::small_swarm; ++b) {
        found |= close(a, b, step) ? static_cast<std::uint16_t>(1U << b) : std::uint16_t{0};
      }
      near[a][step] = found;
    }
  }
}

} // namespace

/// Those of one file: by step of a block, then by block, then by agent.
struct alignas(64) WalkLookahead::Throws {
  std::array<std::array<Walk::Band, DrawRows::lanes>, Walk::steps_per_block> bands;
};

WalkLookahead::WalkLookahead(const Scenario& scenario)
    : scenario_(scenario), table_(scenario),
      near_is_exact_(scenario.radio.range < 1
                         ? table_.places() <= 1U << 16U
                         : scenario.radio.range < far && !scenario.radio.line_of_sight &&
                               std::max(scenario.grid->width(), scenario.grid->height()) < 1 << 15),
      tracks_((scenario.agent_count() + interleaved - 1) / interleaved * std::size_t{interleaved}) {
}

COVEY_VECTORISED void WalkLookahead::roll(std::size_t first, std::span<Throws> files) const {
  std::array<DrawRows, files_per_roll> rows;
  const Step block = start_ / Walk::steps_per_block;
  for (std::size_t file = 0; file < files.size(); ++file) {
    const auto id = static_cast<AgentId>(first + file * interleaved + 1);
#pragma GCC unroll 1
    for (std::uint32_t lane = 0; lane < DrawRows::lanes; ++lane) {
      rows[file].set(
          lane, Draws::counter(Walk::key(id + lane % interleaved, block + lane / interleaved)));
    }
  }
  draw_all(Draws{scenario_.seed}, std::span{rows}.first(files.size()));
  for (std::size_t file = 0; file < files.size(); ++file) {
    Throws& __restrict all = files[file];
#pragma GCC unroll 1
    for (std::uint32_t lane = 0; lane < DrawRows::lanes; ++lane) {
      const Walk::Throws throws = Walk::roll(rows[file][lane]);
      for (std::size_t step = 0; step < throws.size(); ++step) {
        all.bands[step][lane] = Walk::band_of(throws[step]);
      }
    }
  }
}

template <class After>
void WalkLookahead::walk(const Snapshot& snapshot, std::size_t first, Throws& throws, After after) {
  std::array<std::size_t, interleaved> spots{};
  for (std::size_t k = 0; k < interleaved; ++k) {
    spots[k] = table_.spot_of(snapshot.cells[std::min(first + k, snapshot.size() - 1)]);
  }
  for (Step past = 0; past < snapshot.step - start_; ++past) {
    std::fill_n(throws.bands[past].begin(), interleaved, 0);
  }
  Track* __restrict tracks = &tracks_[first];
#pragma GCC unroll 1
  for (std::size_t block = 0; block < blocks_ahead; ++block) {
#pragma GCC unroll 8
    for (std::size_t step = 0; step < Walk::steps_per_block; ++step) {
      for (std::size_t k = 0; k < interleaved; ++k) {
        tracks[k][block * Walk::steps_per_block + step] = static_cast<WalkTable::Spot>(spots[k]);
        spots[k] = after(spots[k], throws.bands[step][block * interleaved + k]);
      }
    }
  }
  for (std::size_t k = 0; k < interleaved; ++k) {
    tracks[k].back() = static_cast<WalkTable::Spot>(spots[k]);
  }
}

void WalkLookahead::compute(const Snapshot& snapshot) {
  start_ = snapshot.step - snapshot.step % Walk::steps_per_block;
  end_ = start_ + length;
  std::array<Throws, files_per_roll> throws;
  for (std::size_t first = 0; first < tracks_.size();) {
    const auto files =
        std::span{throws}.first(std::min(files_per_roll, (tracks_.size() - first) / interleaved));
    roll(first, files);
    for (Throws& file : files) {
      if (const std::uint16_t* hops = table_.hops()) {
        walk(snapshot, first, file,
             [hops](std::size_t spot, Walk::Band band) { return hops[spot + band]; });
      } else {
        walk(snapshot, first, file,
             [this](WalkTable::Spot spot, Walk::Band band) { return table_.after(spot, band); });
      }
      first += interleaved;
    }
  }
  for (std::size_t i = 0; i < snapshot.size(); ++i) {
    if (snapshot.status[i] != Status::running) {
      tracks_[i].fill(table_.spot_of(snapshot.cells[i]));
    }
  }
  if (snapshot.size() <= small_swarm) {
    find_meetings(snapshot);
  }
}

// Places are cut to 16 bits here, which may make far cells seem close but never close ones far.
COVEY_VECTORISED void WalkLookahead::find_meetings(const Snapshot& snapshot) {
  const std::size_t agents = snapshot.size();
  const auto sketch = [&](Rows & rows, std::uint32_t shift, std::uint32_t mask)
      __attribute__((always_inline)) {
    for (std::size_t i = 0; i < small_swarm; ++i) {
      const Track& track = tracks_[std::min(i, agents - 1)];
      for (std::size_t step = 0; step < length; ++step) {
        rows[i][step] = static_cast<std::uint16_t>(track[step] / WalkTable::unit >> shift & mask);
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
    sketch(x, 0, table_.column_mask());
    sketch(y, table_.row_shift(), ~0U);
    const double range = scenario_.radio.range;
    const auto reach = static_cast<std::uint16_t>(std::min(range * range, 65'535.0));
    match(agents, near_, [&](std::size_t a, std::size_t b, std::size_t step) {
      return static_cast<std::uint16_t>(squared_gap(x[a][step], x[b][step]) +
                                        squared_gap(y[a][step], y[b][step])) <= reach;
    });
  }
  Agents radios = 0;
  for (std::size_t i = 0; i < agents; ++i) {
    radios |= has_radio(snapshot.status[i]) ? 1U << i : 0;
  }
  alignas(64) Row eventful{};
  for (std::size_t i = 0; i < agents; ++i) {
    const auto own_bit = static_cast<Agents>(radios & 1U << i);
    const auto others = static_cast<Agents>(radios ^ own_bit);
    const WalkTable::Spot* __restrict spots = tracks_[i].data();
    Agents* __restrict near = near_[i].data();
    for (std::size_t step = 0; step < length; ++step) {
      near[step] &= others;
      const auto event =
          static_cast<std::uint16_t>(near[step] | WalkTable::feature_bit(spots[step]));
      eventful[step] |= static_cast<Agents>(-std::min<std::uint16_t>(event, 1)) & own_bit;
    }
  }
  eventful_ = eventful;
}

} // namespace covey
