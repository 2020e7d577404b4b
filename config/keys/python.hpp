#pragma once

#include "config/keys/value_types.hpp"

namespace covey {

/// `{python: "file.py:Name", folder: PATH}`. The folder that it gives is absolute.
ValueType<ExecCommand> python_type();

/// Fails unless the file that such a value names is there.
void require_python_file(const Value& value, const ExecCommand& name, const ReadContext& context);

/// A Python function, or the name of a C++ one, of those that `names` gives. `adder` is what
/// registers that.
ValueType<SwarmFunction> function_type(std::function<std::vector<std::string_view>()> names,
                                       std::string_view adder);

} // namespace covey
