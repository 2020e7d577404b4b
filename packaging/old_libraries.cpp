// What Covey and its libraries use of glibc 2.36 and libstdc++ 12, and Debian 11's lack.
// old_libraries.py links this in, and turns each use of NAME into one of covey_NAME.

#include <charconv>
#include <cstdlib>
#include <future>
#include <sstream>

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

#define STANDS_FOR(name) asm("covey_" name)

using Start = void (*)(int, char**, char**);
using Text = const char*;

namespace {

/// An older C library leaves this to the program.
void run_constructors(int count, char** words, char** variables) {
  const link_map& program = *_r_debug.r_map;
  const auto value_of = [&](long tag) {
    const Elf64_Dyn* entry = program.l_ld;
    while (entry->d_tag != tag && entry->d_tag != DT_NULL) {
      ++entry;
    }
    return entry->d_un.d_val;
  };
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  const auto* constructors = reinterpret_cast<Start*>(program.l_addr + value_of(DT_INIT_ARRAY));
  for (std::size_t i = 0; i < value_of(DT_INIT_ARRAYSZ) / sizeof(Start); ++i) {
    constructors[i](count, words, variables);
  }
}

template <class Function>
Function* look_up(Text name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

} // namespace

extern "C" {

int start_main(void* main, int count, char** words, Start, void*, void* end, void* stack)
    STANDS_FOR("__libc_start_main");
int start_main(void* main, int count, char** words, Start /*none*/, void* /*none*/, void* end,
               void* stack) {
  return look_up<decltype(start_main)>("__libc_start_main")(main, count, words, run_constructors,
                                                            nullptr, end, stack);
}

char single_threaded STANDS_FOR("__libc_single_threaded") = 0;

long covey_stat(Text path, void* facts) {
  return syscall(SYS_newfstatat, AT_FDCWD, path, facts, 0);
}
long covey_stat64(Text path, void* facts) { return covey_stat(path, facts); }
long covey_lstat(Text path, void* facts) {
  return syscall(SYS_newfstatat, AT_FDCWD, path, facts, AT_SYMLINK_NOFOLLOW);
}
long covey_fstat(int file, void* facts) { return syscall(SYS_fstat, file, facts); }
long covey_fstatat(int folder, Text path, void* facts, int flags) {
  return syscall(SYS_newfstatat, folder, path, facts, flags);
}
long covey_mknod(Text path, mode_t mode, dev_t device) {
  return syscall(SYS_mknodat, AT_FDCWD, path, mode, device);
}
long covey_mount_setattr(int folder, Text path, unsigned flags, void* change, std::size_t size) {
  return syscall(SYS_mount_setattr, folder, path, flags, change, size);
}

void covey_closefrom(int first) {
  for (long file = first,
            end = syscall(SYS_close_range, first, ~0U, 0) == 0 ? 0 : sysconf(_SC_OPEN_MAX);
       file < end; ++file) {
    close(static_cast<int>(file));
  }
}

void covey_arc4random_buf(char* bytes, std::size_t size) {
  for (std::size_t at = 0; at < size; at += 256) {
    if (getentropy(bytes + at, std::min<std::size_t>(size - at, 256)) != 0) {
      std::abort();
    }
  }
}

int covey_res_nsearch(void* state, Text name, int kind, int type, void* answer, int size) {
  auto* search = look_up<decltype(covey_res_nsearch)>("res_nsearch");
  return (search != nullptr ? search : look_up<decltype(covey_res_nsearch)>("__res_nsearch"))(
      state, name, kind, type, answer, size);
}

// The two that count references were private. Every release has these two.
void copy_exception(void** copy,
                    void* const* original) asm("_ZNSt15__exception_ptr13exception_ptrC1ERKS0_");
void drop_exception(void** pointer) asm("_ZNSt15__exception_ptr13exception_ptrD1Ev");

void add_reference(void** pointer) STANDS_FOR("_ZNSt15__exception_ptr13exception_ptr9_M_addrefEv");
void add_reference(void** pointer) {
  void* copy = nullptr;
  copy_exception(&copy, pointer);
}

void release(void** pointer) STANDS_FOR("_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv");
void release(void** pointer) { drop_exception(pointer); }

void refuse_length() STANDS_FOR("_ZSt28__throw_bad_array_new_lengthv");
void refuse_length() { throw std::bad_array_new_length{}; }

void make_stream(void* place, const std::string* text, std::ios::openmode mode)
    STANDS_FOR("_ZNSt7__cxx1119basic_istringstreamIcSt11char_traitsIcESaIcEEC1EONS_12basic_"
               "stringIcS2_S3_EESt13_Ios_Openmode");
void make_stream(void* place, const std::string* text, std::ios::openmode mode) {
  new (place) std::istringstream{*text, mode};
}

// These two keep no state, and come from the compiler's own static library.
std::from_chars_result read_double(Text first, Text last, double* value, std::chars_format format)
    STANDS_FOR("_ZSt10from_charsPKcS0_RdSt12chars_format");
std::from_chars_result read_double(Text first, Text last, double* value, std::chars_format format) {
  return std::from_chars(first, last, *value, format);
}

bool wait_steadily(void* self, unsigned* word, unsigned value, bool has_deadline, long seconds,
                   long nanoseconds)
    STANDS_FOR(
        "_ZNSt28__atomic_futex_unsigned_base26_M_futex_wait_until_"
        "steadyEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE");
bool wait_steadily(void* self, unsigned* word, unsigned value, bool has_deadline, long seconds,
                   long nanoseconds) {
  return static_cast<std::__atomic_futex_unsigned_base*>(self)->_M_futex_wait_until_steady(
      word, value, has_deadline, std::chrono::seconds{seconds},
      std::chrono::nanoseconds{nanoseconds});
}

} // extern "C"
