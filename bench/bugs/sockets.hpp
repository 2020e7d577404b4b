#pragma once

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>

#include <arpa/inet.h>
#include <poll.h>
#include <unistd.h>

/// What these ordinary socket programs share. MENDED=1 takes a program's bug away.

inline int setting(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? 0 : std::atoi(text);
}

inline long now_ms() {
  return std::chrono::steady_clock::now().time_since_epoch() / std::chrono::milliseconds{1};
}

/// Agent 0 is this machine.
struct Address {
  explicit Address(int agent) {
    inet.sin_addr.s_addr = agent == 0 ? 0 : htonl(0xC612'0000 + static_cast<unsigned>(agent));
  }
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&inet); }

  sockaddr_in inet{AF_INET, htons(7000)};
  socklen_t size = sizeof inet;
};

/// A number that outlives a crash.
inline void store(const char* name, int number) {
  FILE* file = std::fopen((std::string{std::getenv("COVEY_DISK")} + "/" + name).c_str(), "a");
  std::fprintf(file, "%d\n", number);
  std::fclose(file);
}

inline int load(const char* name) {
  int number = 0;
  if (FILE* file = std::fopen((std::string{std::getenv("COVEY_DISK")} + "/" + name).c_str(), "r")) {
    while (std::fscanf(file, "%d", &number) == 1) {
    }
    std::fclose(file);
  }
  return number;
}

struct Datagram {
  int from = 0;
  std::string verb;
  int number = 0;
};

class Udp {
public:
  Udp() {
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    if (Address here{0}; bind(socket_, here.get(), here.size) != 0) {
      std::abort();
    }
  }

  void send(int to, const std::string& verb, int number) const {
    const std::string text = verb + " " + std::to_string(number);
    Address there{to};
    sendto(socket_, text.data(), text.size(), 0, there.get(), there.size);
  }

  std::optional<Datagram> receive(long until_ms) const {
    pollfd ready{socket_, POLLIN, 0};
    if (until_ms <= now_ms() || poll(&ready, 1, static_cast<int>(until_ms - now_ms())) <= 0) {
      return std::nullopt;
    }
    std::string text(99, '\0');
    Address sender{0};
    recvfrom(socket_, text.data(), text.size() - 1, 0, sender.get(), &sender.size);
    const std::size_t blank = text.find(' ');
    return Datagram{static_cast<int>(ntohl(sender.inet.sin_addr.s_addr) & 0xFFU),
                    text.substr(0, blank), std::atoi(&text[blank + 1])};
  }

  /// Sends a request, and waits that long for the answer with that verb and at least its number.
  bool ask(int to, const Datagram& request, const std::string& answer, long wait_ms) const {
    send(to, request.verb, request.number);
    for (const long end = now_ms() + wait_ms; const auto got = receive(end);) {
      if (got->verb == answer && got->number >= request.number) {
        return true;
      }
    }
    return false;
  }

private:
  int socket_ = socket(AF_INET, SOCK_DGRAM, 0);
};
