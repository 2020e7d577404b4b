#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>

#include "config/yaml/emitter.hpp"
#include "config/yaml/value.hpp"
#include "model/scenario.hpp"
#include "util/remarks.hpp"

namespace covey {

/// A scenario key is declared once, in the `Section` that it belongs to. The reader, the writer and
/// `covey schema` all follow from that.

/// What a key's reader may look at, beside its value.
struct ReadContext {
  const Scenario& scenario;            ///< As far as it has been read.
  Remarks& remarks;                    ///< For what the user should know.
  std::string folder;                  ///< Paths count from here.
  bool stored = false;                 ///< A trace holds the scenario, and has given its grid,
  std::deque<Tracks> stored_movements; ///< and what its files held.

  /// The groups' `mobility` is read ahead, since its bounds may have to make the world.
  std::map<const Node*, Mobility> mobilities;
  std::optional<Bounds> world_to_make;
  std::optional<GeoOrigin>
      geo_origin; ///< The world's, or else the first place of a file in degrees.
};

/// How one type of value is read, written and described. value_types.hpp has the common ones.
template <class T>
struct ValueType {
  std::function<T(const Value&, ReadContext&)> read; ///< Throws `InputError`.
  std::function<Node(const T&)> write;
  Json schema;
};

struct KeyInfo {
  std::string_view name;
  std::string_view fallback; ///< The default, in YAML. It is read like a value that was given.
  std::string_view example;  ///< Makes the key required; the error shows it.
  std::string_view help;
  bool omit_default = false; ///< It is written only with another value than its default.
  bool read_first = false;   ///< Earlier keys depend on it.
  std::vector<std::string_view> replaces; ///< The keys that `--set` removes when it sets this one.
};

/// One key of the map that describes an `Owner`.
template <class Owner>
struct ScenarioKey {
  KeyInfo info;
  Json schema;
  /// Null for a key that its section reads in another step.
  std::function<void(const Value&, Owner&, ReadContext&)> read;
  /// Null, or none, for a key that is not written.
  std::function<std::optional<Node>(const Owner&)> write;
};

/// A key that stands for one member. An optional or a list that is empty is not written, unless the
/// key has a default.
template <class Owner, class Member, class T>
ScenarioKey<Owner> key(Member Owner::*member, const ValueType<T>& type, const KeyInfo& info) {
  return {info, type.schema,
          [member, read = type.read](const Value& value, Owner& owner, ReadContext& context) {
            owner.*member = read(value, context);
          },
          [member, write = type.write,
           always = !info.fallback.empty()](const Owner& owner) -> std::optional<Node> {
            const Member& value = owner.*member;
            if constexpr (!std::is_same_v<Member, T>) {
              return value ? std::optional{write(*value)} : std::nullopt;
            } else if constexpr (requires { value.empty(); }) {
              return always || !value.empty() ? std::optional{write(value)} : std::nullopt;
            } else {
              return write(value);
            }
          }};
}

/// Adds a key's help, default and need to the schema of its map.
void add_to_schema(Json& map, const KeyInfo& info, Json schema);

/// For `allOf`: a map whose `kind` is that has these keys.
Json schema_for_kind(std::string_view kind, Json keys);

/// The keys of one map in a scenario. They are read and written in the order of their declaration.
/// Sweep tables hold a checksum of what is written, so a new key must be left out by default.
template <class Owner>
class Section {
public:
  /// Runs after the keys are read, for rules that concern several of them. A `prepare`
  /// runs before, for defaults that depend on other keys.
  using Check = std::function<void(const Value&, Owner&, ReadContext&)>;

  Section(std::vector<ScenarioKey<Owner>> keys, Check check = nullptr, Check prepare = nullptr)
      : keys_(std::move(keys)), check_(std::move(check)), prepare_(std::move(prepare)) {
    for (const ScenarioKey<Owner>& key : keys_) {
      names_.push_back(key.info.name);
      fallbacks_.push_back(
          key.info.fallback.empty() ? Node{} : parse_yaml_argument(key.info.fallback, "a default"));
    }
  }

  const std::vector<ScenarioKey<Owner>>& keys() const { return keys_; }
  const std::vector<std::string_view>& names() const { return names_; }

  /// Throws `InputError`.
  void read(const Value& value, Owner& owner, ReadContext& context) const {
    const Fields fields = value.fields(names_);
    if (prepare_) {
      prepare_(value, owner, context);
    }
    for (const bool first : {true, false}) {
      for (std::size_t i = 0; i < keys_.size(); ++i) {
        const KeyInfo& info = keys_[i].info;
        if (info.read_first != first) {
          continue;
        }
        const std::optional<Value> given =
            info.example.empty() ? fields[info.name] : fields.need(info.name, info.example);
        if (keys_[i].read && (given || !info.fallback.empty())) {
          keys_[i].read(given ? *given : Value{fallbacks_[i]}, owner, context);
        }
      }
    }
    if (check_) {
      check_(value, owner, context);
    }
  }

  Node write(const Owner& owner) const {
    Node map = map_node();
    for (const ScenarioKey<Owner>& key : keys_) {
      std::optional<Node> node = key.write ? key.write(owner) : std::nullopt;
      if (node && !(key.info.omit_default && node->text == key.info.fallback)) {
        add_entry(map, key.info.name, std::move(*node));
      }
    }
    return map;
  }

  /// A section with nothing under it counts as an empty one, hence "null".
  Json schema() const {
    Json map{{"type", Json::array({"object", "null"})}, {"additionalProperties", false}};
    for (const ScenarioKey<Owner>& key : keys_) {
      add_to_schema(map, key.info, key.schema);
    }
    return map;
  }

private:
  std::vector<ScenarioKey<Owner>> keys_;
  Check check_;
  Check prepare_;
  std::vector<std::string_view> names_;
  std::vector<Node> fallbacks_;
};

/// A section as the value of a key. It must outlive the result.
template <class Owner>
ValueType<Owner> section_type(const Section<Owner>& section) {
  return {[&section](const Value& value, ReadContext& context) {
            Owner owner{};
            section.read(value, owner, context);
            return owner;
          },
          [&section](const Owner& owner) { return section.write(owner); }, section.schema()};
}

} // namespace covey
