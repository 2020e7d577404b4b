// Users, and what they own and may do. Only in a robot from images do these calls stop; see
// ../identity.hpp.

#include <fcntl.h>

#include "robot/tracer/call_table.hpp"

namespace covey {
namespace {

constexpr std::uint32_t unchanged_id = ~0U;

bool is_about_group(long number) {
  return number == SYS_getgid || number == SYS_getegid || number == SYS_getresgid ||
         number == SYS_setgid || number == SYS_setregid || number == SYS_setresgid ||
         number == SYS_setfsgid;
}

Identity::Ids& ids_for(Thread& thread, const Call& call) {
  return is_about_group(call.number) ? thread.identity.groups : thread.identity.users;
}

Decision on_get_id(Guest& /*guest*/, Thread& thread, Call& call) {
  const Identity::Ids& ids = ids_for(thread, call);
  if (call.number == SYS_getresuid || call.number == SYS_getresgid) {
    return Decision::answer(thread.write(call[0], ids[0]) | thread.write(call[1], ids[1]) |
                            thread.write(call[2], ids[2]));
  }
  return Decision::answer(ids.at(call.number == SYS_getuid || call.number == SYS_getgid ? 0 : 1));
}

// By the rules of setuid(2), setreuid(2) and setresuid(2).
Decision on_set_id(Guest& /*guest*/, Thread& thread, Call& call) {
  Identity::Ids& ids = ids_for(thread, call);
  const bool is_root = thread.identity.user() == 0 || thread.identity.keeps_rights;
  Identity::Ids wanted{static_cast<std::uint32_t>(call[0]), static_cast<std::uint32_t>(call[1]),
                       static_cast<std::uint32_t>(call[2])};
  if (call.number == SYS_setuid || call.number == SYS_setgid) {
    wanted = {is_root ? wanted[0] : unchanged_id, wanted[0], is_root ? wanted[0] : unchanged_id};
  } else if (call.number == SYS_setreuid || call.number == SYS_setregid) {
    const bool saves =
        wanted[0] != unchanged_id || (wanted[1] != unchanged_id && wanted[1] != ids[0]);
    wanted[2] = !saves ? unchanged_id : wanted[1] != unchanged_id ? wanted[1] : ids[1];
  }
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    wanted.at(i) = wanted.at(i) == unchanged_id ? ids.at(i) : wanted.at(i);
    if (!is_root && std::ranges::count(ids, wanted.at(i)) == 0) {
      return Decision::answer(-EPERM);
    }
  }
  ids = wanted;
  return Decision::answer(0);
}

Decision on_memberships(Guest& /*guest*/, Thread& thread, Call& call) {
  std::vector<std::uint32_t>& groups = thread.identity.memberships;
  const auto count = static_cast<std::size_t>(static_cast<unsigned>(call.integer(0)));
  if (call.number == SYS_getgroups) {
    return Decision::answer(
        count == 0              ? std::ssize(groups)
        : count < groups.size() ? -EINVAL
        : thread.write_bytes(call[1], groups.data(), groups.size() * sizeof(gid_t)) ||
                groups.empty()
            ? std::ssize(groups)
            : -EFAULT);
  }
  if (const bool is_root = thread.identity.user() == 0 || thread.identity.keeps_rights;
      !is_root || count > NGROUPS_MAX) {
    return Decision::answer(is_root ? -EINVAL : -EPERM);
  }
  groups = thread.read_array<std::uint32_t>(call[1], count);
  return Decision::answer(0);
}

// As setpriv does, a program may keep root's rights across its change of user, until its `exec`.
Decision on_capset(Guest& /*guest*/, Thread& thread, Call& /*call*/) {
  thread.identity.keeps_rights = thread.identity.was_root;
  return Decision::run();
}

Decision on_chown(Guest& guest, Thread& thread, Call& call) {
  const bool is_at = call.number == SYS_fchownat;
  const std::size_t first_id = is_at ? 2 : 1;
  const std::string file = ImageFiles::locate(
      thread, is_at || call.number == SYS_fchown ? call.integer(0) : AT_FDCWD,
      call.number == SYS_fchown ? "" : thread.read_text(call[first_id - 1]),
      is_at ? (call.integer(4) & AT_SYMLINK_NOFOLLOW) == 0 : call.number != SYS_lchown);
  if (file.empty()) {
    return Decision::answer(call.number == SYS_fchown ? -EBADF : -ENOENT);
  }
  const ImageFiles::Owner before = guest.images->owner_of(thread, file);
  const auto id_at = [&](std::size_t index, std::uint32_t old) {
    return static_cast<std::uint32_t>(call[index]) == unchanged_id
               ? old
               : static_cast<std::uint32_t>(call[index]);
  };
  const ImageFiles::Owner wanted{id_at(first_id, before.user), id_at(first_id + 1, before.group)};
  if (const Identity& who = thread.identity;
      who.user() != 0 && (before.user != who.user() || wanted.user != before.user ||
                          (wanted.group != before.group && wanted.group != who.group() &&
                           std::ranges::count(who.memberships, wanted.group) == 0))) {
    return Decision::answer(-EPERM);
  }
  guest.images->set_owner(thread, file, wanted);
  return Decision::answer(0);
}

Decision on_chmod(Guest& guest, Thread& thread, Call& call) {
  const std::uint32_t user = thread.identity.user();
  const std::string file =
      user == 0 ? ""
                : ImageFiles::locate(thread, call.number == SYS_chmod ? AT_FDCWD : call.integer(0),
                                     call.number == SYS_fchmod
                                         ? ""
                                         : thread.read_text(call[call.number == SYS_chmod ? 0 : 1]),
                                     true);
  return file.empty() || guest.images->owner_of(thread, file).user == user
             ? Decision::run()
             : Decision::answer(-EPERM);
}

Decision on_access(Guest& guest, Thread& thread, Call& call) {
  const std::size_t path_at = call.number == SYS_access ? 0 : 1;
  return thread.identity.user() == 0 ||
                 guest.images->permits(thread, path_at == 0 ? AT_FDCWD : call.integer(0),
                                       thread.read_text(call[path_at]),
                                       call.integer(path_at + 1) & (R_OK | W_OK | X_OK))
             ? Decision::run()
             : Decision::answer(-EACCES);
}

} // namespace

void add_user_calls(CallTable& table) {
  table.handle_for_images({SYS_getuid, SYS_geteuid, SYS_getresuid, SYS_getgid, SYS_getegid,
                           SYS_getresgid, SYS_setfsuid, SYS_setfsgid},
                          on_get_id);
  table.handle_for_images(
      {SYS_setuid, SYS_setreuid, SYS_setresuid, SYS_setgid, SYS_setregid, SYS_setresgid},
      on_set_id);
  table.handle_for_images({SYS_getgroups, SYS_setgroups}, on_memberships);
  table.handle_for_images({SYS_capset}, on_capset);
  table.handle_for_images({SYS_chown, SYS_fchown, SYS_lchown, SYS_fchownat}, on_chown);
  table.handle_for_images({SYS_chmod, SYS_fchmod, SYS_fchmodat}, on_chmod);
  table.handle_for_images({SYS_access, SYS_faccessat, SYS_faccessat2}, on_access);
}

} // namespace covey
