#pragma once

#include <array>
#include <map>

#include "robot/tracer/descriptor_table.hpp"

namespace covey {

/// A robot's pseudo-terminals. The kernel hands their bytes over in a worker of its own, at a
/// moment of the real clock. These wait for that, so that what has been written has arrived before
/// any thread goes on.
class Terminals {
public:
  static bool is_terminal(const OpenFile& file);
  static bool is_master(const OpenFile& file);

  /// Call these around a write, and after a read.
  void before_write(DescriptorTable& descriptors, const ThreadTable& threads, const OpenFile& file);
  void after_write(DescriptorTable& descriptors, const ThreadTable& threads, const OpenFile& file,
                   std::string_view bytes);
  void after_read(const OpenFile& file, std::size_t count);

private:
  struct End {
    std::size_t owed = 0; ///< The bytes that a reader should find there, once all have arrived.
    DescriptorHint hint;
  };

  SharedFile find(DescriptorTable& descriptors, const ThreadTable& threads, unsigned terminal,
                  bool master);
  static void await(const OpenFile& file, End& end);

  std::map<std::pair<unsigned, bool>, End>
      ends_; ///< By the terminal, and whether it is the master.
};

} // namespace covey
