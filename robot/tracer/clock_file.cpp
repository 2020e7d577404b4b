#include "robot/tracer/clock_file.hpp"

#include <cstring>

#include <elf.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "robot/contract.hpp"
#include "robot/init/system.hpp"

// The two libraries of injected/.
asm(".pushsection .rodata\n"
    "covey_vdso_begin: .incbin \"" INJECTED_FOLDER "/libcovey_vdso.so\"\ncovey_vdso_end:\n"
    "covey_preload_begin: .incbin \"" INJECTED_FOLDER
    "/libcovey_random_device.so\"\ncovey_preload_end:\n"
    ".popsection\n");
extern "C" [[gnu::visibility("hidden")]] const char covey_vdso_begin[], covey_vdso_end[],
    covey_preload_begin[], covey_preload_end[];

namespace covey {

std::size_t clock_file_size() {
  return ClockPage::size + static_cast<std::size_t>(covey_vdso_end - covey_vdso_begin);
}

std::uint64_t shortcut_entry() {
  Elf64_Ehdr header{};
  std::memcpy(&header, covey_vdso_begin, sizeof header);
  return ClockPage::address + ClockPage::size + header.e_entry;
}

ClockPage& make_clock_file() {
  must(
      write_small_file(
          clock_file, std::string(ClockPage::size, '\0').append(covey_vdso_begin, covey_vdso_end)) |
          chmod(clock_file, 0666) |
          write_small_file(preload_library, {covey_preload_begin, covey_preload_end}),
      "make the virtual clock");
  const Descriptor file{open(clock_file, O_RDWR | O_CLOEXEC)};
  void* page = mmap(nullptr, ClockPage::size, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
  must(page == MAP_FAILED ? -1 : 0, "map the virtual clock");
  return *static_cast<ClockPage*>(page);
}

} // namespace covey
