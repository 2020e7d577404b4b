#include "cli/output/json.hpp"

#include "cli/output/console.hpp"
#include "config/yaml/emitter.hpp"

namespace covey {

void print_json(const Json& object) { print(json_text(object) + "\n"); }

Json json_of_yaml(const std::string& text) { return to_json(parse_yaml_argument(text, "a value")); }

} // namespace covey
