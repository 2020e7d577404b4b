#pragma once

#include <array>
#include <string>
#include <string_view>

#include <sodium.h>

namespace covey {

class Sha256 {
public:
  Sha256() { crypto_hash_sha256_init(&state_); }

  Sha256& add(std::string_view bytes) {
    crypto_hash_sha256_update(&state_, reinterpret_cast<const unsigned char*>(bytes.data()),
                              bytes.size());
    return *this;
  }

  /// Of all that was added, in hexadecimal.
  std::string text() const {
    crypto_hash_sha256_state last = state_;
    std::array<unsigned char, crypto_hash_sha256_BYTES> hash{};
    std::array<char, 2 * crypto_hash_sha256_BYTES + 1> digits{};
    crypto_hash_sha256_final(&last, hash.data());
    return sodium_bin2hex(digits.data(), digits.size(), hash.data(), hash.size());
  }

private:
  crypto_hash_sha256_state state_{};
};

} // namespace covey
