#include "robot/tracer/snapshot/memory_image.hpp"

#include <climits>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "robot/init/system.hpp"
#include "robot/tracer/snapshot/mappings.hpp"
#include "robot/tracer/snapshot/tape.hpp"

namespace covey {
namespace {

constexpr Address page_size = 4096;
constexpr Address huge_page_bytes = 2 << 20;

/// Pages that follow one another, in the process and in the file.
struct PageRun {
  Address address = 0;
  std::uint64_t size = 0;
};

class PageSaver {
public:
  PageSaver(const Tracee& process, const Descriptor& pages)
      : pages_(pages), memory_(open_own(process, "mem")), map_(open_own(process, "pagemap")) {}

  /// False if it has nothing that mapping it anew would not give.
  bool save(const Mapping& mapping) {
    constexpr std::uint64_t most_shared = 256 << 20;
    constexpr std::uint64_t most_private = 64ULL << 30U;
    constexpr Address chunk = 256 * page_size;
    const Mapping::Shape& shape = mapping.shape;
    if (!mapping.has_written_pages && !mapping.is_shared_memory()) {
      return false;
    }
    if (shape.size() > (mapping.is_shared_memory() ? most_shared : most_private)) {
      throw Obstacle(fmt::format("a mapping of {} MiB", shape.size() >> 20U));
    }
    const std::uint64_t before = saved_;
    for (Address start = shape.start; start < shape.end; start += chunk) {
      save_chunk(mapping, start, std::min(chunk, shape.end - start) / page_size);
    }
    return saved_ > before;
  }

  std::vector<PageRun> runs;

private:
  static Descriptor open_own(const Tracee& process, const char* name) {
    return Descriptor{
        must(open(fmt::format("/proc/{}/{}", process.id, name).c_str(), O_RDONLY | O_CLOEXEC),
             "read a process's memory")};
  }

  void save_chunk(const Mapping& mapping, Address start, std::size_t count) {
    constexpr std::uint64_t is_in_use = 3ULL << 62U; // In memory, or in swap.
    constexpr std::uint64_t is_of_file = 1ULL << 61U;
    entries_.resize(count);
    must(pread(map_.get(), entries_.data(), count * 8, static_cast<off_t>(start / page_size * 8)),
         "read a process's memory");
    const auto is_own = [&](std::size_t index) {
      return mapping.is_shared_memory() ||
             ((entries_[index] & is_in_use) != 0 && (entries_[index] & is_of_file) == 0);
    };
    for (std::size_t first = 0, end = 0; first < count; first = end + 1) {
      for (end = first; end < count && is_own(end);) {
        ++end;
      }
      if (end > first) {
        save_run(start + first * page_size, (end - first) * page_size,
                 mapping.is_anonymous() || mapping.is_shared_memory());
      }
    }
  }

  // /proc/PID/mem also reads what the process has protected.
  void save_run(Address start, std::size_t size, bool begins_as_zeros) {
    static const std::string zeros(page_size, '\0');
    buffer_.resize(std::max(buffer_.size(), size));
    if (pread(memory_.get(), buffer_.data(), size, static_cast<off_t>(start)) !=
        static_cast<ssize_t>(size)) {
      throw Obstacle("memory that cannot be read");
    }
    std::size_t kept = 0;
    for (std::size_t at = 0; at < size; at += page_size) {
      if (begins_as_zeros && buffer_.compare(at, page_size, zeros) == 0) {
        continue;
      }
      if (kept != at) {
        buffer_.copy(&buffer_[kept], page_size, at);
      }
      kept += page_size;
      if (runs.empty() || runs.back().address + runs.back().size != start + at) {
        runs.push_back({start + at});
      }
      runs.back().size += page_size;
    }
    must(write(pages_.get(), buffer_.data(), kept) == static_cast<ssize_t>(kept) ? 0 : -1,
         "keep a snapshot");
    saved_ += kept;
  }

  const Descriptor& pages_;
  Descriptor memory_;
  Descriptor map_;
  std::vector<std::uint64_t> entries_;
  std::string buffer_;
  std::uint64_t saved_ = 0;
};

/// Leaves only what cannot be mapped from the image.
void unmap_the_rest(const Tracee& process, const std::vector<Mapping>& wanted, Puppets& puppets) {
  constexpr Address end_of_memory = 0x7FFF'FFFF'F000;
  const std::vector<Mapping> present = read_mappings(process.id, false);
  std::map<Address, Address> kept{{Puppets::scratch, Puppets::scratch + Puppets::scratch_size},
                                  {end_of_memory, end_of_memory}};
  for (const Mapping& mapping : wanted) {
    if (!mapping.stays()) {
      continue;
    }
    if (std::ranges::none_of(present, [&](const Mapping& other) { return other.holds(mapping); })) {
      throw Obstacle(fmt::format("a mapping of {} that has been moved or resized", mapping.path));
    }
    kept[mapping.shape.start] = mapping.shape.end;
  }
  for (Address from = 0; const auto& [start, end] : kept) {
    if (from < start) {
      puppets.queue(process.id, SYS_munmap, {from, start - from});
    }
    from = end;
  }
}

/// Those with pages are writable for now.
void map_all(const Tracee& process, const std::vector<Mapping>& mappings, Puppets& puppets) {
  const std::string* open_path = nullptr;
  long file = -1; // Each gets the lowest number that is free.
  const auto close_file = [&] {
    if (open_path != nullptr) {
      puppets.queue(process.id, SYS_close, {static_cast<std::uint64_t>(file)});
    }
  };
  for (const Mapping& mapping : mappings) {
    const Mapping::Shape& shape = mapping.shape;
    const std::uint64_t protection = shape.protection | (shape.has_pages ? PROT_WRITE : 0U);
    if (mapping.stays()) {
      if (shape.is_shared) {
        puppets.queue(process.id, SYS_mprotect, {shape.start, shape.size(), protection});
      }
      continue;
    }
    if (!mapping.is_anonymous() && (open_path == nullptr || *open_path != mapping.path)) {
      close_file();
      open_path = &mapping.path;
      Redo open{{process.id, {}, 0, SYS_open, {0, O_RDONLY}, file < 0 ? Redo::any_result : file}};
      open.point(0, open.place(mapping.path + '\0'));
      puppets.queue(std::move(open));
      file = file < 0 ? puppets.flush() : file;
    }
    puppets.queue(
        process.id, SYS_mmap,
        {shape.start, shape.size(), protection,
         shape.flags | MAP_PRIVATE | MAP_FIXED | (mapping.is_anonymous() ? MAP_ANONYMOUS : 0U),
         static_cast<std::uint64_t>(file), mapping.is_anonymous() ? 0 : shape.offset},
        static_cast<long>(shape.start));
  }
  close_file();
}

/// Filling and freeing one is far quicker. The kernel refuses where the mappings do not allow it.
void ask_for_huge_pages(const Tracee& process, const std::vector<PageRun>& runs, Puppets& puppets) {
  constexpr std::uint64_t collapse = 25; // MADV_COLLAPSE, from Linux 6.1.
  std::map<Address, PageRun> filled;     // By huge page: its first page, and all bytes in it.
  for (const PageRun& run : runs) {
    for (Address page = run.address; page < run.address + run.size; page += page_size) {
      filled.try_emplace(filled.end(), page - page % huge_page_bytes, PageRun{page})->second.size +=
          page_size;
    }
  }
  for (const auto& [start, pages] : filled) {
    if (pages.size >= huge_page_bytes * 3 / 4) {
      puppets.queue(process.id, SYS_madvise, {pages.address, page_size, MADV_POPULATE_WRITE},
                    Redo::any_result);
      puppets.queue(process.id, SYS_madvise, {start, huge_page_bytes, collapse}, Redo::any_result);
    }
  }
}

void write_pages(const Tracee& process, const std::vector<PageRun>& runs, std::string_view pages) {
  std::vector<iovec> there;
  for (auto run = runs.begin(); run != runs.end(); there.clear()) {
    iovec here{const_cast<char*>(pages.data()), 0};
    for (; run != runs.end() && there.size() < IOV_MAX && here.iov_len < 1U << 30U; ++run) {
      // NOLINTNEXTLINE(performance-no-int-to-ptr)
      there.push_back({reinterpret_cast<void*>(run->address), run->size});
      here.iov_len += run->size;
    }
    take_bytes(pages, here.iov_len);
    if (process_vm_writev(process.id, &here, 1, there.data(), there.size(), 0) !=
        static_cast<ssize_t>(here.iov_len)) {
      throw Obstacle("memory that could not be written back");
    }
  }
}

} // namespace

void save_memory(const Tracee& process, std::string& bytes, const Descriptor& pages) {
  std::vector<Mapping> mappings = read_mappings(process.id, true);
  PageSaver saver{process, pages};
  pack(bytes, lseek(pages.get(), 0, SEEK_CUR), mappings.size());
  for (Mapping& mapping : mappings) {
    if (!mapping.stays() && mapping.path.ends_with(" (deleted)")) {
      throw Obstacle("a mapping of " + mapping.path);
    }
    if (mapping.shape.start < Puppets::scratch + Puppets::scratch_size &&
        mapping.shape.end > Puppets::scratch) {
      throw Obstacle("a stack of more than 80 MiB");
    }
    mapping.shape.has_pages = saver.save(mapping);
    pack(bytes, mapping.shape);
    pack_text(bytes, mapping.path);
  }
  pack_list(bytes, saver.runs);
}

void restore_memory(const Tracee& process, std::string_view& bytes, std::string_view pages,
                    Puppets& puppets) {
  take_bytes(pages, unpack<std::size_t>(bytes));
  std::vector<Mapping> mappings(unpack<std::size_t>(bytes));
  for (Mapping& mapping : mappings) {
    mapping.shape = unpack<Mapping::Shape>(bytes);
    mapping.path = unpack_text(bytes);
  }
  unmap_the_rest(process, mappings, puppets);
  map_all(process, mappings, puppets);
  const auto runs = unpack_list<PageRun>(bytes);
  ask_for_huge_pages(process, runs, puppets);
  puppets.flush();
  write_pages(process, runs, pages);
  for (const Mapping& mapping : mappings) {
    const Mapping::Shape& shape = mapping.shape;
    // What can only be run gets its key from the kernel.
    if (shape.protection_key != 0 && shape.protection != PROT_EXEC) {
      puppets.queue(process.id, SYS_pkey_mprotect,
                    {shape.start, shape.size(), shape.protection, shape.protection_key});
    } else if (shape.has_pages && (shape.protection & PROT_WRITE) == 0) {
      puppets.queue(process.id, SYS_mprotect, {shape.start, shape.size(), shape.protection});
    }
    for (std::uint64_t advice = 0; advice < 32 && !mapping.is_kernels(); ++advice) {
      if ((shape.advice >> advice & 1U) != 0) {
        puppets.queue(process.id, SYS_madvise, {shape.start, shape.size(), advice});
      }
    }
  }
}

} // namespace covey
