#pragma once

// Nearly every folder includes these, so the build parses them once. Each file still includes what
// it uses.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <deque>
#include <filesystem>
#include <fstream>
#include <functional>
#include <map>
#include <random>
#include <ranges>
#include <set>
#include <thread>
#include <variant>

#include <fmt/format.h>
#include <google/protobuf/generated_message_reflection.h>
#include <google/protobuf/message.h>
#include <nlohmann/json.hpp>

// Using a class as a member instantiates it, which is most of this library's cost.
static_assert(sizeof(nlohmann::ordered_json) > 0);
