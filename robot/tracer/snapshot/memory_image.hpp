#pragma once

#include "robot/tracer/snapshot/puppets.hpp"
#include "robot/tracer/tracee.hpp"

/// A process's mappings, and the pages that it has written. Both throw `RunError`.
namespace covey {

/// Appends the pages to `pages`, a file, and all else to `bytes`.
void save_memory(const Tracee& process, std::string& bytes, const Descriptor& pages);

/// `pages` is that file. The process must have its shared mappings already.
void restore_memory(const Tracee& process, std::string_view& bytes, std::string_view pages,
                    Puppets& puppets);

} // namespace covey
