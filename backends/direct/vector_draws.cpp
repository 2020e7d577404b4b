#include "backends/direct/vector_draws.hpp"

#include <cstring>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace covey {
namespace {

void draw_singly(const Draws& draws, std::span<DrawRows> rows) {
  for (DrawRows& row : rows) {
    for (std::size_t lane = 0; lane < DrawRows::lanes; ++lane) {
      row.set(lane, draws.scramble(row[lane]));
    }
  }
}

#ifdef __x86_64__

// `multiply` takes the lower half of each element. Compilers do not find that instruction in
// Random123's scalar code, and what they make of it is much slower.
struct Avx2 {
  using Vector [[gnu::vector_size(32)]] = unsigned long long;

  [[gnu::target("avx2")]] static void multiply(Vector& value, std::uint32_t factor) {
    value = Vector(_mm256_mul_epu32(__m256i(value), _mm256_set1_epi64x(factor)));
  }
};

struct Avx512 {
  using Vector [[gnu::vector_size(64)]] = unsigned long long;

  [[gnu::target("avx512f")]] static void multiply(Vector& value, std::uint32_t factor) {
    value = Vector(_mm512_maskz_mul_epu32(0xFF, __m512i(value), _mm512_set1_epi64(factor)));
  }
};

/// Philox4x32-10 on the even lanes and the odd ones, each word in the lower half of an element.
template <class Set>
void draw_vectorised(const Draws& draws, std::span<DrawRows> rows) {
  using Vector = typename Set::Vector;
  struct Counters {
    Vector words[4];
  };
  for (DrawRows& row : rows) {
    for (std::size_t lane = 0; lane < DrawRows::lanes; lane += sizeof(Vector) / 4) {
      Counters even;
      Counters odd;
      for (std::size_t word = 0; word < 4; ++word) {
        std::memcpy(&even.words[word], &row.words[word][lane], sizeof(Vector));
        odd.words[word] = even.words[word] >> 32U;
      }
      Draws::Key key = draws.key();
      for (int round = 0; round < 10; ++round) {
        for (Counters* half : {&even, &odd}) {
          auto [a, b, c, d] = half->words;
          Set::multiply(a, PHILOX_M4x32_0);
          Set::multiply(c, PHILOX_M4x32_1);
          *half = {{c >> 32U ^ b ^ key[0], c, a >> 32U ^ d ^ key[1], a}};
        }
        key = {key[0] + PHILOX_W32_0, key[1] + PHILOX_W32_1};
      }
      for (std::size_t word = 0; word < 4; ++word) {
        const Vector both = (even.words[word] & 0xFFFF'FFFFU) | odd.words[word] << 32U;
        std::memcpy(&row.words[word][lane], &both, sizeof both);
      }
    }
  }
}

[[gnu::target("avx2"), gnu::flatten]] void draw_with_avx2(const Draws& draws,
                                                          std::span<DrawRows> rows) {
  draw_vectorised<Avx2>(draws, rows);
}

[[gnu::target("avx512f"), gnu::flatten]] void draw_with_avx512(const Draws& draws,
                                                               std::span<DrawRows> rows) {
  draw_vectorised<Avx512>(draws, rows);
}

#endif

} // namespace

std::vector<DrawAll> ways_to_draw_all() {
  std::vector<DrawAll> ways;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) {
    ways.push_back(draw_with_avx512);
  }
  if (__builtin_cpu_supports("avx2")) {
    ways.push_back(draw_with_avx2);
  }
#endif
  ways.push_back(draw_singly);
  return ways;
}

void draw_all(const Draws& draws, std::span<DrawRows> rows) {
  static const DrawAll fastest = ways_to_draw_all().front();
  fastest(draws, rows);
}

} // namespace covey
