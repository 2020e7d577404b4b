#pragma once

#include "config/keys/key.hpp"
#include "config/service_loader.hpp"

namespace covey {

/// The keys for names, images and Compose files.

std::string read_group_name(const Value& value);
ValueType<std::string> group_name_type();

/// A file, counted from the scenario's folder.
ValueType<std::string> absolute_path_type();

/// An image of the engine, or else the absolute path of an archive or a folder.
ValueType<std::string> rootfs_type();

ValueType<std::vector<Volume>> volumes_type();
ValueType<std::map<std::string, std::string>> digests_type();

/// Whether a group runs unmodified programs, by its own keys.
bool has_program_keys(const Value& group);

/// Whether it only adds Covey's keys to a service of the scenario's `compose`.
bool is_of_fleet(const Value& group, const Scenario& scenario);

/// Refuses names that stand for two things.
void check_names(const std::vector<Value>& values, const std::vector<Group>& groups);

/// The scenario with an entry in `agents` for each group of its `compose`.
Node with_fleet(Node root, const std::string& folder, ServiceLoader& loader, Remarks& remarks);

/// Gives a stored scenario's robots the names of their services, without opening a file.
void name_services(Scenario& scenario);

} // namespace covey
