// Calls that give the same result in every run, and do not block.

#include "robot/tracer/call_table.hpp"

namespace covey {

void add_harmless_calls(CallTable& table) {
  // Memory.
  table.pass({SYS_brk,

              SYS_munmap,    SYS_mprotect,      SYS_mremap,           SYS_madvise,
              SYS_msync,     SYS_mlock,         SYS_mlock2,           SYS_munlock,
              SYS_mlockall,  SYS_munlockall,    SYS_membarrier,       SYS_memfd_create,
              SYS_mbind,     SYS_get_mempolicy, SYS_set_mempolicy,    SYS_pkey_alloc,
              SYS_pkey_free, SYS_pkey_mprotect, SYS_process_vm_readv, SYS_process_vm_writev,
              SYS_shmdt});
  // Threads and processes. The tracer hears of new ones by ptrace's own events.
  table.pass({SYS_clone,
              SYS_clone3,
              SYS_fork,
              SYS_vfork,
              SYS_arch_prctl,
              SYS_prctl,
              SYS_personality,
              SYS_seccomp,
              SYS_set_tid_address,
              SYS_set_robust_list,
              SYS_get_robust_list,
              SYS_getpid,
              SYS_getppid,
              SYS_gettid,
              SYS_getpgid,
              SYS_getpgrp,
              SYS_setpgid,
              SYS_getsid,
              SYS_setsid,
              SYS_pidfd_open,
              SYS_pidfd_getfd,
              SYS_setns,
              SYS_kcmp,
              SYS_uname,
              SYS_sethostname,
              SYS_getrlimit,
              SYS_setrlimit,
              SYS_prlimit64,
              SYS_ioprio_get,
              SYS_ioprio_set,
              SYS_sched_get_priority_max,
              SYS_sched_get_priority_min,
              SYS_sched_rr_get_interval,
              SYS_landlock_create_ruleset,
              SYS_landlock_add_rule,
              SYS_landlock_restrict_self});
  table.pass({SYS_capget});
  // A thread's own signals.
  table.pass({SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigpending, SYS_rt_sigreturn,
              SYS_sigaltstack, SYS_restart_syscall});
  // Descriptors, and the making of things to wait on.
  table.pass({SYS_dup,
              SYS_pipe,
              SYS_pipe2,
              SYS_eventfd,
              SYS_eventfd2,
              SYS_epoll_create,
              SYS_epoll_create1,
              SYS_epoll_ctl,
              SYS_inotify_init,
              SYS_inotify_init1,
              SYS_inotify_add_watch,
              SYS_inotify_rm_watch,
              SYS_socket,
              SYS_socketpair,
              SYS_shutdown,
              SYS_getsockname,
              SYS_getpeername,
              SYS_mq_open,
              SYS_mq_unlink,
              SYS_mq_getsetattr});
  // Files.
  table.pass({SYS_readlink,        SYS_readlinkat,   SYS_getdents,     SYS_getcwd,
              SYS_chdir,           SYS_fchdir,       SYS_chroot,       SYS_lseek,
              SYS_umask,

              SYS_sync_file_range, SYS_fadvise64,    SYS_readahead,    SYS_getxattr,
              SYS_lgetxattr,       SYS_fgetxattr,    SYS_listxattr,    SYS_llistxattr,
              SYS_flistxattr,      SYS_setxattr,     SYS_lsetxattr,    SYS_fsetxattr,
              SYS_removexattr,     SYS_lremovexattr, SYS_fremovexattr, SYS_name_to_handle_at});
  table.pass_by_journal({SYS_fsync, SYS_fdatasync, SYS_sync, SYS_syncfs, SYS_mmap});
  // A robot's root may not do these, so they fail.
  table.pass({SYS_mount, SYS_umount2, SYS_reboot, SYS_init_module, SYS_finit_module});
}

} // namespace covey
