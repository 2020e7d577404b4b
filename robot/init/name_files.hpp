#pragma once

#include <map>
#include <string>

#include "proto/robot.pb.h"

namespace covey {

/// The files that a robot gets in /etc, by their names.
using NameFiles = std::map<std::string, std::string>;

NameFiles name_files(const pb::RobotOrder::PowerOn& robot, const pb::Service& service = {});

} // namespace covey
