#pragma once

#include "config/yaml/source_text.hpp"
#include "config/yaml/tree_builder.hpp"

namespace covey {

/// Builds the tree if the text is JSON, some of which yaml-cpp refuses. False if it is not.
bool parse_as_json(const SourceText& source, TreeBuilder& builder);

} // namespace covey
