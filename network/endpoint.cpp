#include "network/endpoint.hpp"

#include <array>
#include <charconv>
#include <cstdint>

#include <netdb.h>

#include <fmt/core.h>

#include "util/errors.hpp"

namespace covey {

std::optional<Endpoint> Endpoint::parse(std::string_view text) {
  constexpr std::string_view scheme = "tcp://";
  constexpr std::string_view host_letters =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_";
  constexpr std::size_t longest_host = 253;
  if (text.starts_with(scheme)) {
    text.remove_prefix(scheme.size());
  }
  const std::size_t colon = text.find(':');
  if (colon == 0 || colon > longest_host) {
    return std::nullopt;
  }
  const std::string_view host = text.substr(0, colon);
  const std::string_view port = text.substr(colon + 1);
  std::uint16_t number = 0;
  const auto [end, error] = std::from_chars(port.begin(), port.end(), number);
  if ((host != "*" && host.find_first_not_of(host_letters) != std::string_view::npos) ||
      (port != "*" && (error != std::errc{} || end != port.end()))) {
    return std::nullopt;
  }
  return Endpoint{std::string{host}, number == 0 ? "*" : std::to_string(number)};
}

Endpoint Endpoint::resolved() const {
  if (any_host()) {
    return *this;
  }
  const addrinfo hints{.ai_family = AF_INET, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  std::array<char, NI_MAXHOST> address{};
  int error = getaddrinfo(host.c_str(), nullptr, &hints, &found);
  if (error == 0) {
    error = getnameinfo(found->ai_addr, found->ai_addrlen, address.data(), address.size(), nullptr,
                        0, NI_NUMERICHOST);
    freeaddrinfo(found);
  }
  if (error != 0) {
    throw InputError(fmt::format("cannot find the host of {}: {}; give its IPv4 address", str(),
                                 gai_strerror(error)));
  }
  return {address.data(), port};
}

bool Endpoint::is_loopback() const { return resolved().host.starts_with("127."); }

} // namespace covey
