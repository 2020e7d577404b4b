#include "config/keys/features.hpp"

#include <algorithm>

#include "config/keys/value_types.hpp"
#include "model/limits.hpp"

namespace covey {

namespace {

void read_nodes(const Value& nodes, Feature& feature, ReadContext& context) {
  const Grid& grid = *context.scenario.grid;
  for (const Value& node : nodes.items("a list of node numbers")) {
    if (node.is_number() && (node.number() < 1 || node.number() > grid.size())) {
      node.fail(fmt::format("is node {}, which is off the {} by {} grid; nodes count from 1 to {}",
                            node.text(), grid.width(), grid.height(), grid.size()));
    }
    require_open(node, feature.cells.emplace_back(grid.cell_at(node.count(1, grid.size()) - 1)),
                 grid);
  }
}

ValueType<std::vector<Cell>> feature_cells_type() {
  static constexpr std::string_view wanted = "a list of cells, as in [[3, 0]] or [[3, 0], [4, 0]]";
  ValueType<std::vector<Cell>> type = list_type(open_cell_type(), wanted);
  type.read = [read = type.read](const Value& cells, ReadContext& context) {
    if (std::ranges::any_of(cells.items(wanted), &Value::is_number)) {
      cells.refuse(wanted);
    }
    return read(cells, context);
  };
  return type;
}

void sort_cells(const Value& value, Feature& feature, ReadContext& /*context*/) {
  Fields{value}.exclude("nodes", "cells");
  if (feature.cells.empty()) {
    Fields{value}.need("nodes", "[4, 5, 6]");
  }
  std::ranges::sort(feature.cells);
  feature.cells.erase(std::unique(feature.cells.begin(), feature.cells.end()), feature.cells.end());
}

} // namespace

const Section<Feature>& feature_keys() {
  static const Section<Feature> keys{
      {
          {{.name = "nodes",
            .help = "Where it is sensed, as cell numbers from 1, row by row",
            .replaces = {"cells"}},
           list_schema(count_type(1, limits::cells).schema),
           read_nodes},
          key(&Feature::cells, feature_cells_type(),
              {.name = "cells",
               .help = "Where it is sensed, as a list of [x, y]",
               .replaces = {"nodes"}}),
          key(&Feature::value, number_type(),
              {.name = "value", .fallback = "1", .help = "What a reading gives"}),
          key(&Feature::noise, number_type(0),
              {.name = "noise", .fallback = "0", .help = "A reading's standard deviation"}),
      },
      sort_cells};
  return keys;
}

} // namespace covey
