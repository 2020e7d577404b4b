#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace covey {

/// The environment variable from which a worker takes its key, if it has no other.
inline const std::string key_variable = "COVEY_KEY";

/// Who holds a key. Workers cannot pose as the world, or inject faults.
enum class Role : std::uint8_t { world, agent, control };

inline constexpr std::array roles{Role::world, Role::agent, Role::control};

std::string_view name_of(Role role);

/// One role's CURVE secret, with the public keys of all three. All are in Z85.
struct CurveKey {
  Role role{};
  std::string secret;
  std::array<std::string, roles.size()> publics;

  const std::string& public_of(Role other) const {
    return publics.at(static_cast<std::size_t>(other));
  }

  /// As a key file's line.
  std::string text() const;

  /// None unless `text` is such a line, whole.
  static std::optional<CurveKey> parse(std::string_view text);
};

/// A new key for each role, in their order.
std::array<CurveKey, roles.size()> make_keys();

/// A worker's secret, from which the world makes the tickets that other workers show it.
std::string make_seal();

/// What proves, to the holder of `seal`, that a batch is from the worker with these agents.
std::uint64_t ticket_for(std::string_view seal, std::uint32_t first, std::uint32_t count);

} // namespace covey
