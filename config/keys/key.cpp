#include "config/keys/key.hpp"

namespace covey {

void add_to_schema(Json& map, const KeyInfo& info, Json schema) {
  schema["description"] = info.help;
  if (!info.fallback.empty()) {
    schema["default"] = to_json(parse_yaml_argument(info.fallback, "a default"));
  }
  if (!info.example.empty()) {
    map["type"] = "object";
    map["required"].push_back(info.name);
  }
  map["properties"][std::string{info.name}] = std::move(schema);
}

Json schema_for_kind(std::string_view kind, Json keys) {
  Json condition{{"required", Json::array({"kind"})}};
  condition["properties"]["kind"]["const"] = kind;
  return {{"if", std::move(condition)}, {"then", std::move(keys)}};
}

} // namespace covey
