#pragma once

#include <map>
#include <optional>
#include <string>

namespace covey {

/// The sysctls that virtual time needs at certain values, so that no timer of the kernel's acts.
/// Programs read and write these values in their place, and the tracer's own timers go by them.
class NetworkSettings {
public:
  NetworkSettings();

  /// Sets the kernel's. Call it before the network is up.
  static void prepare_kernel();
  static void prepare_neighbours(const std::string& device);

  /// Null unless that file of /proc/sys is one of these.
  std::string* find(std::string_view path);

  /// By its name under /proc/sys/net.
  int number(const std::string& name) const { return std::atoi(shown_.at(name).c_str()); }

  /// Whether virtual time goes by the value of that file, as Linux would.
  static bool is_honoured(std::string_view path);

private:
  std::map<std::string, std::string, std::less<>> shown_;
};

} // namespace covey
