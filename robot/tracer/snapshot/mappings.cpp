#include "robot/tracer/snapshot/mappings.hpp"

#include <sys/mman.h>

#include "robot/init/system.hpp"

namespace covey {
namespace {

Mapping mapping_in(std::string_view line) {
  Mapping mapping;
  Mapping::Shape& shape = mapping.shape;
  char* rest = nullptr;
  shape.start = std::strtoull(line.data(), &rest, 16);
  shape.end = std::strtoull(rest + 1, &rest, 16);
  shape.protection = (rest[1] == 'r' ? PROT_READ : 0U) | (rest[2] == 'w' ? PROT_WRITE : 0U) |
                     (rest[3] == 'x' ? PROT_EXEC : 0U);
  shape.is_shared = rest[4] == 's';
  shape.offset = std::strtoull(rest + 5, &rest, 16);
  mapping.path = line.substr(std::min(line.find_first_of("/["), line.size()));
  return mapping;
}

void take_vm_flags(std::string_view line, Mapping::Shape& shape) {
  const auto has = [&](const char* flag) { return line.find(flag) != std::string_view::npos; };
  shape.flags = (has(" gd") ? MAP_GROWSDOWN : 0U) | (has(" nr") ? MAP_NORESERVE : 0U);
  for (const auto& [flag, advice] : {std::pair{" dc", MADV_DONTFORK},
                                     {" wf", MADV_WIPEONFORK},
                                     {" dd", MADV_DONTDUMP},
                                     {" hg", MADV_HUGEPAGE},
                                     {" nh", MADV_NOHUGEPAGE}}) {
    shape.advice |= has(flag) ? 1U << advice : 0;
  }
}

} // namespace

bool Mapping::holds(const Mapping& part) const {
  return path == part.path && shape.is_shared == part.shape.is_shared &&
         shape.start <= part.shape.start && part.shape.end <= shape.end &&
         (is_kernels() || part.shape.offset - shape.offset == part.shape.start - shape.start);
}

std::vector<Mapping> read_mappings(pid_t process, bool details) {
  const std::string text =
      read_small_file(fmt::format("/proc/{}/{}", process, details ? "smaps" : "maps")).value_or("");
  std::vector<Mapping> all;
  for (std::size_t at = 0, end = 0; (end = text.find('\n', at)) != std::string::npos;
       at = end + 1) {
    const std::string_view line = std::string_view{text}.substr(at, end - at);
    if (line.front() < 'A' || line.front() > 'Z') {
      all.push_back(mapping_in(line));
    } else if (line.starts_with("Anonymous:") || line.starts_with("Swap:")) {
      all.back().has_written_pages |= !all.back().stays() && !line.ends_with(" 0 kB");
    } else if (line.starts_with("ProtectionKey:")) {
      all.back().shape.protection_key =
          static_cast<std::uint32_t>(std::atoi(&line[line.rfind(' ')]));
    } else if (line.starts_with("VmFlags:")) {
      take_vm_flags(line, all.back().shape);
    }
  }
  std::erase_if(all, [](const Mapping& mapping) { return mapping.path == "[vsyscall]"; });
  return all;
}

} // namespace covey
