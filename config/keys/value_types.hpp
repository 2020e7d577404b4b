#pragma once

#include <map>

#include "config/keys/key.hpp"
#include "util/text.hpp"

namespace covey {

/// The types of value that several keys have.

ValueType<double> number_type(double low = -Value::unbounded, double high = Value::unbounded);
ValueType<double> positive_type();
ValueType<double> chance_type();
ValueType<std::uint32_t> count_type(std::uint32_t low, std::uint32_t high);
ValueType<bool> flag_type();
ValueType<std::string> text_type();

/// One of two words.
ValueType<bool> either_type(std::string_view if_false, std::string_view if_true);

/// One of `words`, as the enumerator of that number.
template <class Enum>
ValueType<Enum> word_type(const std::vector<std::string_view>& words) {
  return {[=](const Value& value, ReadContext&) { return static_cast<Enum>(value.choice(words)); },
          [=](Enum word) { return plain_node(words.at(static_cast<std::size_t>(word))); },
          {{"enum", words}}};
}

/// The same as a setting of a fault or a network. `words` must outlive the result.
inline ValueType<double> word_index_type(const std::vector<std::string_view>& words) {
  return {[&words](const Value& value, ReadContext&) {
            return static_cast<double>(value.choice(words));
          },
          [&words](double index) { return plain_node(words.at(static_cast<std::size_t>(index))); },
          {{"enum", words}}};
}

/// A map whose keys are the user's own names. `problem_of` says what is wrong with one, if
/// anything.
template <class T>
ValueType<std::map<std::string, T>> named_type(const ValueType<T>& item, std::string_view wanted,
                                               std::string (*problem_of)(std::string_view),
                                               std::size_t limit) {
  return {[=, read = item.read](const Value& value, ReadContext& context) {
            if (!value.is_map() && !value.empty()) {
              value.refuse(wanted);
            }
            std::map<std::string, T> items;
            for (const auto& [name, entry] : value.entries()) {
              const std::string problem = items.size() == limit
                                              ? fmt::format("is beyond the limit of {}", limit)
                                              : problem_of(name->text);
              if (!problem.empty()) {
                name->place.fail(fmt::format("the name {} {}", excerpt(name->text), problem));
              }
              items[name->text] = read(entry, context);
            }
            return items;
          },
          [write = item.write](const std::map<std::string, T>& items) {
            Node map = map_node();
            for (const auto& [name, entry] : items) {
              map.keys.push_back(text_node(name));
              map.items.push_back(write(entry));
            }
            return map;
          },
          {{"type", Json::array({"object", "null"})}, {"additionalProperties", item.schema}}};
}

/// `[x, y]`, which must lie on the grid.
ValueType<Cell> cell_type();

/// The same for a cell without a wall.
ValueType<Cell> open_cell_type();

/// Throws for `value` if `cell` is in a wall.
void require_open(const Value& value, Cell cell, const Grid& grid);

/// A value that has one of several forms.
Json any_of_schema(const std::vector<Json>& forms);

/// A list of `least` items or more; of exactly that many if it is `fixed`.
Json list_schema(const Json& item, std::size_t least = 1, bool fixed = false);

/// A list that is not empty. `wanted` describes it for the error.
template <class T>
ValueType<std::vector<T>> list_type(const ValueType<T>& item, std::string_view wanted) {
  return {[read = item.read, wanted](const Value& value, ReadContext& context) {
            std::vector<T> items;
            for (const Value& each : value.items(wanted)) {
              items.push_back(read(each, context));
            }
            return items;
          },
          [write = item.write](const std::vector<T>& items) { return list_node(items, write); },
          list_schema(item.schema)};
}

/// Such a list of at most `limit` `things`, written with a line for each.
template <class T>
ValueType<std::vector<T>> block_list_type(const ValueType<T>& item, std::string_view wanted,
                                          std::size_t limit, std::string_view things) {
  ValueType<std::vector<T>> type = list_type(item, wanted);
  type.read = [=, read = type.read](const Value& value, ReadContext& context) {
    if (value.is_list() && value.node().items.size() > limit) {
      value.items(wanted)[limit].fail(
          fmt::format("is beyond the limit of {} {}; use fewer", limit, things));
    }
    return read(value, context);
  };
  type.write = [write = type.write](const std::vector<T>& items) { return as_block(write(items)); };
  type.schema["maxItems"] = limit;
  return type;
}

/// Lets a list be empty, or nothing.
template <class T>
ValueType<std::vector<T>> or_empty(ValueType<std::vector<T>> type) {
  type.read = [read = type.read](const Value& value, ReadContext& context) {
    return value.empty() ? std::vector<T>{} : read(value, context);
  };
  type.schema["type"] = Json::array({"array", "null"});
  type.schema.erase("minItems");
  return type;
}

/// A list of exactly `count` items.
template <std::size_t count, class T>
ValueType<std::array<T, count>> array_type(const ValueType<T>& item, std::string_view wanted) {
  return {
      [read = item.read, wanted](const Value& value, ReadContext& context) {
        const std::vector<Value> values = value.items(wanted);
        if (values.size() != count) {
          value.refuse(wanted);
        }
        std::array<T, count> items{};
        std::ranges::transform(values, items.begin(),
                               [&](const Value& each) { return read(each, context); });
        return items;
      },
      [write = item.write](const std::array<T, count>& items) { return list_node(items, write); },
      list_schema(item.schema, count, true)};
}

} // namespace covey
