#pragma once

#include <map>
#include <string>

#include "model/time.hpp"
#include "proto/robot.pb.h"
#include "robot/address_book.hpp"
#include "util/descriptors.hpp"

namespace covey {

/// The files that a robot gets in /etc, by their names.
using NameFiles = std::map<std::string, std::string>;

NameFiles name_files(const pb::RobotOrder::PowerOn& robot, const pb::Service& service = {});

/// Keeps the /etc/hosts of a robot's services up to date when addresses change.
class HostsFiles {
public:
  /// `robot` must outlive this.
  explicit HostsFiles(const pb::RobotOrder::PowerOn& robot) : robot_(robot) {}

  /// For a file that `name_files` gave. It lies at `path` from `layer`, a folder under an overlay,
  /// where it can be written even if the robot sees it read-only.
  void add(const pb::Service& service, int layer, const char* path);

  /// What a program has appended stays, and a file that it has rewritten is left alone. In virtual
  /// time, `date` is the robot's.
  void update(const AddressBook& book, std::optional<Time> date);

private:
  struct File {
    const pb::Service* service;
    Descriptor descriptor;
    std::string text;
  };

  const pb::RobotOrder::PowerOn& robot_;
  std::vector<File> files_;
};

} // namespace covey
