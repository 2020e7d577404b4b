#pragma once

#include <map>
#include <string_view>

namespace covey::test {

/// By name: functions that give bytes to one reader. Any bytes may be refused with a clear error;
/// anything else that they throw or break is a bug.
const std::map<std::string_view, void (*)(std::string_view)>& fuzz_targets();

} // namespace covey::test
