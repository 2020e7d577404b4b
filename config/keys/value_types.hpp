#pragma once

#include "config/keys/key.hpp"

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
