#include "network/keys.hpp"

#include <algorithm>
#include <bit>
#include <sstream>

#include <fmt/format.h>
#include <sodium.h>
#include <zmq.hpp>

#include "network/codec.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

constexpr std::string_view key_format = "covey-key-1";
constexpr std::size_t z85_letters = 40;
using Z85 = std::array<char, z85_letters + 1>;

bool is_z85_key(const std::string& text) {
  std::array<std::uint8_t, z85_letters> bytes{};
  return text.size() == z85_letters && zmq_z85_decode(bytes.data(), text.c_str()) != nullptr;
}

} // namespace

std::string_view name_of(Role role) {
  static constexpr std::array<std::string_view, roles.size()> names{"world", "agent", "control"};
  return names.at(static_cast<std::size_t>(role));
}

std::string CurveKey::text() const {
  return fmt::format("{} {} {} {}\n", key_format, name_of(role), secret, fmt::join(publics, " "));
}

std::optional<CurveKey> CurveKey::parse(std::string_view text) {
  std::istringstream words{std::string{text}};
  std::string format;
  std::string role;
  CurveKey key;
  words >> format >> role >> key.secret >> key.publics[0] >> key.publics[1] >> key.publics[2];
  const auto* found = std::ranges::find(roles, role, [](Role each) { return name_of(each); });
  Z85 own{};
  if (format != key_format || found == roles.end() || !is_z85_key(key.secret) ||
      !std::ranges::all_of(key.publics, is_z85_key) ||
      zmq_curve_public(own.data(), key.secret.c_str()) != 0 ||
      key.public_of(*found) != own.data()) {
    return std::nullopt;
  }
  key.role = *found;
  return key;
}

std::array<CurveKey, roles.size()> make_keys() {
  std::array<CurveKey, roles.size()> keys;
  for (std::size_t i = 0; i < roles.size(); ++i) {
    Z85 open{};
    Z85 secret{};
    if (zmq_curve_keypair(open.data(), secret.data()) != 0) {
      throw RunError("this ZeroMQ was built without CURVE; install one that has it");
    }
    keys.at(i).role = roles.at(i);
    keys.at(i).secret = secret.data();
    for (CurveKey& key : keys) {
      key.publics.at(i) = open.data();
    }
  }
  return keys;
}

std::string make_seal() {
  if (sodium_init() < 0) {
    throw RunError("the system gives no random numbers");
  }
  std::string seal(crypto_shorthash_KEYBYTES, '\0');
  randombytes_buf(seal.data(), seal.size());
  return seal;
}

std::uint64_t ticket_for(std::string_view seal, std::uint32_t first, std::uint32_t count) {
  require(seal.size() == crypto_shorthash_KEYBYTES, "a seal has the wrong size");
  const auto agents = std::bit_cast<std::array<unsigned char, 8>>(std::array{first, count});
  std::array<unsigned char, crypto_shorthash_BYTES> hash{};
  crypto_shorthash(hash.data(), agents.data(), agents.size(),
                   reinterpret_cast<const unsigned char*>(seal.data()));
  return std::bit_cast<std::uint64_t>(hash);
}

} // namespace covey
