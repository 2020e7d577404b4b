#pragma once

#include <memory>
#include <string_view>

#include "model/networks/medium.hpp"

namespace covey {

/// A scenario key that one kind of network has, beyond those of all.
struct NetworkKey {
  enum class Type : std::uint8_t {
    whole,        ///< From `low` to `high`.
    word,         ///< One of `words`. The setting is its index.
    decibels,     ///< From `low` to `high`.
    seconds,      ///< Likewise.
    rate_or_auto, ///< Bits a second, or 0 for `auto`.
  };

  std::string_view name;
  Type type{};
  double low = 0;
  double high = 0;
  std::vector<std::string_view> words;
  std::string_view fallback; ///< The default, in YAML.
  std::string_view help;
  bool needs_access_points = false;
};

/// All that Covey knows about one kind of network. docs/architecture.md tells how to add one.
class NetworkKind {
public:
  /// A key of a scenario's `radio` that it takes too.
  struct RadioKey {
    std::string_view name;
    std::string_view fallback; ///< Empty for the radio's own default.
  };

  struct Info {
    std::string_view help;
    std::vector<RadioKey> radio_keys;

    /// Keys that one may expect of it, each with what to do instead.
    std::vector<std::pair<std::string_view, std::string_view>> lacks;

    std::uint32_t most_mtu = 9216;
    bool is_wireless = true;        ///< Otherwise all its members reach each other.
    bool has_access_points = false; ///< It takes `access_points` and `bridge`.
    bool has_medium = false;        ///< It has `make_medium`.
  };

  /// How a station chooses among access points.
  struct Roaming {
    Time deaf_for{};
    double hysteresis_db = 0;
  };

  virtual ~NetworkKind() = default;

  /// As scenarios and the wire spell it.
  std::string_view name() const { return name_; }
  const Info& info() const { return info_; }

  /// Its own keys. Key `i` has its value in `NetworkSpec::settings[i]`.
  const std::vector<NetworkKey>& keys() const { return keys_; }

  /// What is wrong with settings that are each in range, to follow the network's name; or nothing.
  virtual std::string problem(const NetworkSpec& /*network*/) const { return {}; }

  /// For `covey check`: how it reaches, with lengths in metres.
  virtual std::string summary(const NetworkSpec& network, double cell_size) const = 0;

  /// How far one hop reaches. None for a wire.
  virtual std::optional<double> range_in_metres(const NetworkSpec& network,
                                                double cell_size) const {
    return info_.is_wireless ? std::optional{network.radio.range * cell_size} : std::nullopt;
  }

  /// The part of its radio that a sender's `Transmitter` applies.
  virtual Radio for_sender(const NetworkSpec& network) const { return network.radio; }

  /// In cells: how far apart two members can be, and still affect each other.
  virtual double hearing_range(const NetworkSpec& network, double /*cell_size*/) const {
    return network.radio.range;
  }

  /// Whether anything can pass between two that do.
  virtual bool is_contact(const NetworkSpec& /*network*/, const LinkQuality& /*link*/) const {
    return true;
  }

  virtual Roaming roaming(const NetworkSpec& /*network*/) const { return {}; }

  /// The bits a second at which it sends over a link with that mean power, if that varies.
  virtual double rate_at(const NetworkSpec& /*network*/, double /*power_dbm*/) const { return 0; }

  /// `network` must outlive the medium.
  virtual std::unique_ptr<Medium> make_medium(const NetworkSpec& /*network*/,
                                              const Medium::Setup& /*setup*/) const {
    return nullptr;
  }

protected:
  explicit NetworkKind(Info info) : info_(std::move(info)) {}

  /// Adds a key. Scenarios, the schema and the wire all take it from here.
  NetworkSetting declare(NetworkKey key);

private:
  friend const std::vector<const NetworkKind*>& network_kinds();

  std::string_view name_;
  Info info_;
  std::vector<NetworkKey> keys_;
};

/// Those of network_kind_list.inc, in its order.
const std::vector<const NetworkKind*>& network_kinds();

inline bool has_medium(std::span<const NetworkSpec> networks) {
  return std::ranges::any_of(
      networks, [](const NetworkSpec& network) { return network.kind->info().has_medium; });
}

/// Whether its members reach each other through the air alone, and so only within range.
inline bool is_direct(const NetworkSpec& network) {
  return network.kind->info().is_wireless && network.access_points.empty();
}

/// Whether what one member sends can hold up what another does.
inline bool shares_air(const NetworkSpec& network) {
  return network.kind->info().has_medium || network.radio.channel;
}

} // namespace covey
