#pragma once

#include <memory>
#include <string_view>

#include <fmt/core.h>
#include <netlink/addr.h>
#include <netlink/errno.h>

#include "util/errors.hpp"

/// What the users of libnl share.
namespace covey {

template <class T>
auto owned(T* object, void (*release)(T*)) {
  if (object == nullptr) {
    throw OutOfMemory{};
  }
  return std::unique_ptr<T, void (*)(T*)>{object, release};
}

inline int family_of(std::string_view address) {
  return address.size() == 4 ? AF_INET : address.size() == 16 ? AF_INET6 : AF_LLC;
}

inline auto netlink_address(std::string_view address) {
  return owned(nl_addr_build(family_of(address), address.data(), address.size()), nl_addr_put);
}

inline void check_netlink(int result, std::string_view action) {
  if (result < 0) {
    throw RunError(fmt::format("cannot {}: {}", action, nl_geterror(result)));
  }
}

} // namespace covey
