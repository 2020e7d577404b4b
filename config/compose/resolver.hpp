#pragma once

#include <optional>

#include "config/yaml/node.hpp"
#include "util/remarks.hpp"

namespace covey {

/// A Compose file as Compose itself resolves it: with its override file, variables, `env_file` and
/// `extends` applied, and every path absolute. Throws `InputError`.
Node resolve_compose_file(const std::string& path, Remarks& remarks);

/// As in "docker compose".
std::string compose_command();

/// Splits a command as a shell would, with no expansion. None if a quote is not closed.
std::optional<std::vector<std::string>> split_command(std::string_view line);

} // namespace covey
