// Reading a folder. The kernel's order depends on the disk, so a robot from images gets the order
// of the names.

#include <dirent.h>

#include "images/layout.hpp"
#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

/// Each as the kernel would give it, but for its offset.
std::vector<std::string> sorted_records(const OpenFile& folder) {
  const Descriptor own{open(folder.link().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
  std::map<std::string, std::string> records;
  alignas(dirent64) static std::array<char, 32'768> bytes;
  for (long size = 0;
       (size = syscall(SYS_getdents64, own.get(), bytes.data(), bytes.size())) > 0;) {
    for (const char* at = bytes.data(); at < bytes.data() + size;) {
      const auto& entry = *reinterpret_cast<const dirent64*>(at);
      records[entry.d_name]
          .assign(at, offsetof(dirent64, d_name))
          .append(entry.d_name)
          .resize(entry.d_reclen);
      at += entry.d_reclen;
    }
  }
  const auto sorted = std::views::values(records);
  return {sorted.begin(), sorted.end()};
}

// The folder's own offset counts the records, so that seekdir and rewinddir work.
Decision on_getdents(Guest& guest, Thread& thread, Call& call) {
  constexpr off_t end = INT32_MAX;
  const SharedFile folder = guest.descriptors.find(thread, call.integer(0));
  if (struct stat facts{}; !folder || fstat(folder->get(), &facts) != 0 ||
                           !S_ISDIR(facts.st_mode) || guest.kernel_files.holds(*folder)) {
    return Decision::run();
  }
  off_t next = lseek(folder->get(), 0, SEEK_CUR);
  if (next < 0 || next == end) {
    return next < 0 ? Decision::run() : Decision::answer(0);
  }
  const std::pair reader{thread.process, folder->id};
  std::vector<std::string>& records = guest.listings[reader];
  if (next == 0 || records.empty()) {
    records = sorted_records(*folder);
  }
  std::string bytes;
  while (next < std::ssize(records) &&
         bytes.size() + records[static_cast<std::size_t>(next)].size() <=
             static_cast<unsigned>(call[2])) {
    std::string& record = records[static_cast<std::size_t>(next)];
    next = next + 1 == std::ssize(records) ? end : next + 1;
    record.replace(offsetof(dirent64, d_off), sizeof next, reinterpret_cast<const char*>(&next),
                   sizeof next);
    bytes += record;
  }
  const bool is_over = next >= std::ssize(records);
  if (is_over) {
    guest.listings.erase(reader);
  }
  if (!bytes.empty() && !thread.write_bytes(call[1], bytes.data(), bytes.size())) {
    return Decision::answer(-EFAULT);
  }
  lseek(folder->get(), next, SEEK_SET);
  return Decision::answer(bytes.empty() && !is_over ? -EINVAL : std::ssize(bytes));
}

} // namespace

void add_listing_calls(CallTable& table) { table.handle_for_images({SYS_getdents64}, on_getdents); }

} // namespace covey
