#include "robot/tracer/snapshot/families.hpp"

#include <asm/prctl.h>
#include <fcntl.h>
#include <linux/sockios.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>

namespace covey {
namespace {

using FamilyKind = CallFamily::Kind;
using FamilyTable = std::array<CallFamily, 512>;

constexpr CallFamily harmless_call{FamilyKind::harmless};

constexpr CallFamily plain_call(const char* letters, Redo::Way way = Redo::Way::in_thread) {
  return {FamilyKind::plain, letters, way};
}

constexpr CallFamily obstacle_call(const char* name) { return {FamilyKind::obstacle, name}; }

void enter_family(FamilyTable& table, CallFamily family, std::initializer_list<long> numbers) {
  for (const long number : numbers) {
    table.at(static_cast<std::size_t>(number)) = family;
  }
}

// clang-format off
void enter_harmless_calls(FamilyTable& table) {
  const auto add = [&](std::initializer_list<long> numbers) {
    enter_family(table, harmless_call, numbers);
  };
  // Memory, masks and waiting signals are in the image.
  add({SYS_munmap, SYS_mprotect, SYS_mremap, SYS_madvise, SYS_msync, SYS_mlock, SYS_mlock2,
       SYS_munlock, SYS_mlockall, SYS_munlockall, SYS_mbind, SYS_get_mempolicy, SYS_mincore,
       SYS_process_vm_readv, SYS_process_vm_writev, SYS_futex, SYS_rt_sigprocmask,
       SYS_rt_sigpending, SYS_rt_sigreturn, SYS_rt_sigsuspend, SYS_rt_sigtimedwait, SYS_pause,
       SYS_restart_syscall, SYS_kill, SYS_tkill, SYS_tgkill, SYS_rt_sigqueueinfo,
       SYS_rt_tgsigqueueinfo, SYS_pidfd_send_signal, SYS_pkey_mprotect});
  // ptrace's own events tell of these.
  add({SYS_clone, SYS_clone3, SYS_fork, SYS_vfork});
  // Questions.
  add({SYS_getpid, SYS_getppid, SYS_gettid, SYS_getpgid, SYS_getpgrp, SYS_getsid, SYS_kcmp,
       SYS_uname, SYS_getrlimit, SYS_get_robust_list, SYS_ioprio_get, SYS_capget, SYS_getuid,
       SYS_geteuid, SYS_getresuid, SYS_getgid, SYS_getegid, SYS_getresgid, SYS_getgroups,
       SYS_sched_get_priority_max, SYS_sched_get_priority_min, SYS_sched_rr_get_interval,
       SYS_clock_getres, SYS_getitimer, SYS_setitimer, SYS_getsockname, SYS_getpeername, SYS_poll,
       SYS_ppoll, SYS_select, SYS_pselect6, SYS_stat, SYS_lstat, SYS_fstat, SYS_newfstatat,
       SYS_statx, SYS_statfs, SYS_fstatfs, SYS_access, SYS_faccessat, SYS_faccessat2, SYS_readlink,
       SYS_readlinkat, SYS_getcwd, SYS_getxattr, SYS_lgetxattr, SYS_fgetxattr, SYS_listxattr,
       SYS_llistxattr, SYS_flistxattr, SYS_name_to_handle_at, SYS_mq_getsetattr, SYS_shmdt});
  // A robot's files are in memory.
  add({SYS_fsync, SYS_fdatasync, SYS_sync, SYS_syncfs, SYS_sync_file_range, SYS_fadvise64,
       SYS_readahead});
}

void enter_process_calls(FamilyTable& table) {
  const auto quiet = [&](const char* letters, std::initializer_list<long> numbers) {
    enter_family(table, plain_call(letters, Redo::Way::quietly), numbers);
  };
  quiet("", {SYS_brk, SYS_set_tid_address, SYS_set_robust_list, SYS_membarrier, SYS_ioprio_set});
  quiet("-i0", {SYS_rt_sigaction});
  quiet("i0", {SYS_sigaltstack});
  quiet("-i", {SYS_set_mempolicy});
  enter_family(table, plain_call(""),
               {SYS_setsid, SYS_setpgid, SYS_umask, SYS_personality, SYS_setuid, SYS_setreuid,
                SYS_setresuid, SYS_setfsuid, SYS_setgid, SYS_setregid, SYS_setresgid, SYS_setfsgid,
                SYS_pidfd_open, SYS_pidfd_getfd, SYS_timer_delete, SYS_pkey_alloc, SYS_pkey_free});
  enter_family(table, plain_call("ii"), {SYS_capset});
  enter_family(table, plain_call("-i"), {SYS_setrlimit});
  enter_family(table, plain_call("-io"), {SYS_timer_create});
  enter_family(table, plain_call("", Redo::Way::exit), {SYS_exit, SYS_exit_group});
}

void enter_descriptor_calls(FamilyTable& table) {
  const auto add = [&](const char* letters, std::initializer_list<long> numbers) {
    enter_family(table, plain_call(letters), numbers);
  };
  add("", {SYS_dup, SYS_dup2, SYS_dup3, SYS_close_range, SYS_eventfd, SYS_eventfd2,
           SYS_epoll_create, SYS_epoll_create1, SYS_timerfd_create, SYS_inotify_init,
           SYS_inotify_init1, SYS_inotify_rm_watch, SYS_socket, SYS_listen, SYS_shutdown,
           SYS_flock});
  add("o", {SYS_pipe, SYS_pipe2});
  add("---o", {SYS_socketpair});
  add("---i", {SYS_epoll_ctl});
  add("-n", {SYS_bind, SYS_signalfd, SYS_signalfd4});
  enter_family(table, plain_call("", Redo::Way::close), {SYS_close});
  enter_family(table, {FamilyKind::transfer},
               {SYS_read, SYS_readv, SYS_pread64, SYS_preadv, SYS_preadv2, SYS_recvfrom,
                SYS_recvmsg, SYS_recvmmsg, SYS_write, SYS_writev, SYS_pwrite64, SYS_pwritev,
                SYS_pwritev2, SYS_sendto, SYS_sendmsg, SYS_sendmmsg, SYS_accept, SYS_accept4,
                SYS_connect, SYS_lseek, SYS_getdents, SYS_getdents64, SYS_epoll_wait,
                SYS_epoll_pwait, SYS_epoll_pwait2});
}

void enter_file_calls(FamilyTable& table) {
  const auto add = [&](const char* letters, std::initializer_list<long> numbers) {
    enter_family(table, plain_call(letters), numbers);
  };
  add("", {SYS_fchdir, SYS_ftruncate, SYS_fallocate, SYS_fchmod, SYS_fchown, SYS_tee});
  add("s", {SYS_open, SYS_creat, SYS_chdir, SYS_mkdir, SYS_rmdir, SYS_unlink, SYS_mknod, SYS_chmod,
            SYS_chown, SYS_lchown, SYS_truncate, SYS_memfd_create});
  add("-s", {SYS_openat, SYS_mkdirat, SYS_unlinkat, SYS_mknodat, SYS_fchmodat, SYS_fchownat,
             SYS_fremovexattr});
  add("ss", {SYS_rename, SYS_link, SYS_symlink, SYS_removexattr, SYS_lremovexattr});
  add("-s-s", {SYS_renameat, SYS_renameat2, SYS_linkat});
  add("s-s", {SYS_symlinkat});
  add("si", {SYS_utime, SYS_utimes});
  add("-si", {SYS_utimensat, SYS_futimesat});
  add("ssn", {SYS_setxattr, SYS_lsetxattr});
  add("-sn", {SYS_fsetxattr});
  add("--i", {SYS_sendfile});
  add("-i-i", {SYS_splice, SYS_copy_file_range});
}

FamilyTable make_family_table() {
  FamilyTable table{};
  enter_harmless_calls(table);
  enter_process_calls(table);
  enter_descriptor_calls(table);
  enter_file_calls(table);
  enter_family(table, {FamilyKind::special},
               {SYS_ioctl, SYS_fcntl, SYS_prctl, SYS_arch_prctl, SYS_prlimit64, SYS_setsockopt,
                SYS_getsockopt, SYS_inotify_add_watch, SYS_mmap, SYS_execve, SYS_execveat,
                SYS_wait4, SYS_waitid, SYS_setgroups});
  enter_family(table, obstacle_call("System V shared memory"), {SYS_shmget});
  enter_family(table, obstacle_call("a System V semaphore"), {SYS_semget});
  enter_family(table, obstacle_call("a message queue"), {SYS_msgget, SYS_mq_open});
  enter_family(table, obstacle_call("a seccomp filter of its own"), {SYS_seccomp});
  enter_family(table, obstacle_call("a Landlock rule"), {SYS_landlock_restrict_self});
  enter_family(table, obstacle_call("a root folder or a namespace of its own"),
               {SYS_chroot, SYS_unshare, SYS_setns});
  return table;
}

CallFamily family_of_ioctl(unsigned request) {
  switch (request) {
  case FIONREAD: case SIOCOUTQ: case SIOCOUTQNSD: case SIOCATMARK: case TCGETS: case TIOCGWINSZ:
  case SIOCGIFNAME: case SIOCGIFCONF: case SIOCGIFFLAGS: case SIOCGIFADDR: case SIOCGIFDSTADDR:
  case SIOCGIFBRDADDR: case SIOCGIFNETMASK: case SIOCGIFMETRIC: case SIOCGIFMTU:
  case SIOCGIFHWADDR: case SIOCGIFINDEX: case SIOCGIFTXQLEN: case SIOCGIFMAP: case SIOCGARP:
  case SIOCETHTOOL: case TIOCGPGRP: case TIOCGSID:
    return harmless_call;
  case FIOCLEX: case FIONCLEX: case TIOCGPTPEER: case TIOCSCTTY: case TIOCNOTTY: case TCFLSH:
  case TCSBRK: case TCXONC:
    return plain_call("");
  case FIONBIO: case FIOASYNC: case FIOSETOWN: case SIOCSIFFLAGS: case SIOCSIFADDR:
  case SIOCSIFDSTADDR: case SIOCSIFBRDADDR: case SIOCSIFNETMASK: case SIOCSIFMTU:
  case SIOCSIFHWADDR: case SIOCSIFTXQLEN: case SIOCSARP: case SIOCDARP: case SIOCGSTAMP_OLD:
  case SIOCGSTAMPNS_OLD:
  case TIOCSPTLCK: case TCSETS: case TCSETSW: case TCSETSF: case TIOCSWINSZ: case TIOCSPGRP:
  case TIOCPKT:
    return plain_call("--i");
  default:
    return _IOC_DIR(request) == _IOC_READ ? harmless_call : CallFamily{};
  }
}

CallFamily family_of_fcntl(int command) {
  switch (command) {
  case F_GETFD: case F_GETFL: case F_GETLK: case F_OFD_GETLK: case F_GETOWN: case F_GETOWN_EX:
  case F_GETSIG: case F_GETPIPE_SZ: case F_GET_SEALS: case F_GETLEASE:
    return harmless_call;
  case F_DUPFD: case F_DUPFD_CLOEXEC: case F_SETFD: case F_SETFL: case F_SETOWN: case F_SETSIG:
  case F_SETPIPE_SZ: case F_ADD_SEALS:
    return plain_call("");
  case F_SETLK: case F_SETLKW: case F_OFD_SETLK: case F_OFD_SETLKW: case F_SETOWN_EX:
    return plain_call("--i");
  default:
    return {};
  }
}

CallFamily family_of_prctl(int option) {
  switch (option) {
  case PR_GET_PDEATHSIG: case PR_GET_DUMPABLE: case PR_GET_KEEPCAPS: case PR_GET_NAME:
  case PR_GET_SECCOMP: case PR_CAPBSET_READ: case PR_GET_SECUREBITS: case PR_GET_TIMERSLACK:
  case PR_GET_CHILD_SUBREAPER: case PR_GET_NO_NEW_PRIVS: case PR_GET_THP_DISABLE: case PR_GET_TSC:
  case PR_GET_TID_ADDRESS: case PR_GET_SPECULATION_CTRL: case PR_SET_VMA:
    return harmless_call;
  case PR_SET_NAME:
    return plain_call("-s", Redo::Way::quietly);
  case PR_SET_PDEATHSIG: case PR_SET_DUMPABLE: case PR_SET_KEEPCAPS: case PR_CAPBSET_DROP:
  case PR_SET_SECUREBITS: case PR_SET_TIMERSLACK: case PR_SET_CHILD_SUBREAPER: case PR_CAP_AMBIENT:
  case PR_SET_NO_NEW_PRIVS: case PR_SET_THP_DISABLE: case PR_SET_PTRACER:
    return plain_call("");
  case PR_SET_SECCOMP:
    return family_of_call(SYS_seccomp);
  default:
    return {};
  }
}
// clang-format on

} // namespace

const CallFamily& family_of_call(long number) {
  static const FamilyTable table = make_family_table();
  static constexpr CallFamily unknown;
  return number < 0                   ? harmless_call // The tracer has answered it.
         : number < std::ssize(table) ? table[static_cast<std::size_t>(number)]
                                      : unknown;
}

CallFamily family_of_request(long number, const Arguments& arguments) {
  const auto integer = [&](std::size_t index) { return static_cast<int>(arguments.at(index)); };
  switch (number) {
  case SYS_ioctl:
    return family_of_ioctl(static_cast<unsigned>(arguments[1]));
  case SYS_fcntl:
    return family_of_fcntl(integer(1));
  case SYS_prctl:
    return family_of_prctl(integer(0));
  case SYS_arch_prctl: // The bases of FS and GS are among the registers.
    return integer(0) == ARCH_REQ_XCOMP_PERM ? plain_call("") : harmless_call;
  case SYS_prlimit64:
    return arguments[2] == 0 ? harmless_call : plain_call("--i0");
  case SYS_getsockopt: // Asking for the error clears it.
    return integer(1) == SOL_SOCKET && integer(2) == SO_ERROR ? plain_call("---oi") : harmless_call;
  case SYS_inotify_add_watch:
    return (arguments[2] & (IN_ACCESS | IN_OPEN | IN_CLOSE_NOWRITE)) != 0
               ? obstacle_call("an inotify watch on reading")
               : plain_call("-s");
  default:
    return family_of_call(number);
  }
}

} // namespace covey
