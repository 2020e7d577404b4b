#include "config/keys/value_types.hpp"

#include "model/limits.hpp"

namespace covey {

namespace {

Cell read_cell(const Value& value, const Grid& grid) {
  constexpr std::string_view wanted = "a cell, as [x, y]";
  const std::vector<Value> parts = value.items(wanted);
  if (parts.size() != 2) {
    value.refuse(wanted);
  }
  const double x = parts[0].number();
  const double y = parts[1].number();
  if (x < 0 || y < 0 || x >= grid.width() || y >= grid.height()) {
    value.fail(fmt::format("is [{}, {}], which is off the grid; cells go from [0, 0] to [{}, {}]",
                           x, y, grid.width() - 1, grid.height() - 1));
  }
  return {static_cast<std::int32_t>(parts[0].count(0, limits::cells)),
          static_cast<std::int32_t>(parts[1].count(0, limits::cells))};
}

Cell read_open_cell(const Value& value, const Grid& grid) {
  const Cell cell = read_cell(value, grid);
  require_open(value, cell, grid);
  return cell;
}

Node cell_node(const Cell& cell) {
  return list_node(std::array{cell.x, cell.y}, plain_node<std::int32_t>);
}

} // namespace

ValueType<double> number_type(double low, double high) {
  Json schema{{"type", "number"}};
  if (low != -Value::unbounded) {
    schema["minimum"] = low;
  }
  if (high != Value::unbounded) {
    schema["maximum"] = high;
  }
  return {[=](const Value& value, ReadContext&) { return value.number(low, high); },
          plain_node<double>, schema};
}

ValueType<double> positive_type() {
  return {[](const Value& value, ReadContext&) { return value.positive(); },
          plain_node<double>,
          {{"type", "number"}, {"exclusiveMinimum", 0}}};
}

ValueType<double> chance_type() {
  return {
      [](const Value& value, ReadContext&) { return value.chance(); }, plain_node<double>,
      any_of_schema({number_type(0, 1).schema, {{"type", "string"}, {"pattern", "^[0-9.]+ ?%$"}}})};
}

ValueType<std::uint32_t> count_type(std::uint32_t low, std::uint32_t high) {
  return {[=](const Value& value, ReadContext&) { return value.count(low, high); },
          plain_node<std::uint32_t>,
          {{"type", "integer"}, {"minimum", low}, {"maximum", high}}};
}

ValueType<bool> flag_type() {
  return {[](const Value& value, ReadContext&) { return value.flag(); },
          plain_node<bool>,
          {{"type", "boolean"}}};
}

// Where text is wanted, a number or a flag is taken as it is spelled.
ValueType<std::string> text_type() {
  return {[](const Value& value, ReadContext&) { return value.text(); },
          text_node,
          {{"type", Json::array({"string", "number", "boolean"})}}};
}

ValueType<bool> either_type(std::string_view if_false, std::string_view if_true) {
  return {[=](const Value& value, ReadContext&) {
            return value.choice({if_false, if_true}) == 1;
          },
          [=](bool value) { return plain_node(value ? if_true : if_false); },
          {{"enum", Json::array({if_false, if_true})}}};
}

ValueType<Cell> cell_type() {
  return {[](const Value& value, ReadContext& context) {
            return read_cell(value, *context.scenario.grid);
          },
          cell_node, list_schema(count_type(0, limits::cells).schema, 2, true)};
}

ValueType<Cell> open_cell_type() {
  return {[](const Value& value, ReadContext& context) {
            return read_open_cell(value, *context.scenario.grid);
          },
          cell_node, cell_type().schema};
}

void require_open(const Value& value, Cell cell, const Grid& grid) {
  if (grid.is_open(cell)) {
    return;
  }
  std::optional<Cell> nearest;
  for (std::uint32_t i = 0; i < grid.size(); ++i) {
    const Cell other = grid.cell_at(i);
    if (grid.is_open(other) &&
        (!nearest || squared_distance(cell, other) < squared_distance(cell, *nearest))) {
      nearest = other;
    }
  }
  value.fail(fmt::format("is in a wall, at [{}, {}], where no agent can go; the nearest open cell "
                         "is [{}, {}]",
                         cell.x, cell.y, nearest.value_or(cell).x, nearest.value_or(cell).y));
}

Json any_of_schema(const std::vector<Json>& forms) { return {{"anyOf", forms}}; }

Json list_schema(const Json& item, std::size_t least, bool fixed) {
  Json schema{{"type", "array"}, {"items", item}, {"minItems", least}};
  if (fixed) {
    schema["maxItems"] = least;
  }
  return schema;
}

} // namespace covey
