#include "cli/output/console.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include <fcntl.h>
#include <unistd.h>

#include <fmt/core.h>

#include "cli/caller.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

FILE* results = stdout;

void check_output(bool written) {
  if (!written) {
    throw RunError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
  }
}

void remark(Caller::Told kind, std::string_view label, std::string_view text) {
  if (caller == nullptr) {
    print_error_text(fmt::format("{}: {}\n", label, text));
  } else {
    caller->tell(kind, text);
  }
}

} // namespace

void reserve_output() {
  if (FILE* copy = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1), "w")) {
    results = copy;
    dup2(STDERR_FILENO, STDOUT_FILENO);
    // So that a controller's last words survive its crash, and two processes tear no line.
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
  }
}

int output_descriptor() { return fileno(results); }

void print(std::string_view text) {
  if (caller != nullptr) {
    caller->output += text;
    return;
  }
  check_output(std::fwrite(text.data(), 1, text.size(), results) == text.size());
}

void finish_output() { check_output(caller != nullptr || std::fflush(results) == 0); }

void print_error_text(std::string_view text) {
  if (caller != nullptr) {
    return;
  }
  std::fflush(results); // Keeps the order on a shared terminal or log.
  std::fwrite(text.data(), 1, text.size(), stderr);
}

void note(std::string_view text) { remark(Caller::Told::note, "note", text); }
void warn(std::string_view text) { remark(Caller::Told::warning, "warning", text); }
void print_remarks(const Remarks& remarks) {
  std::ranges::for_each(remarks.notes, note);
  std::ranges::for_each(remarks.warnings, warn);
}

void complain(std::string_view text) { remark(Caller::Told::error, "covey", text); }

void complain_of_broken_runs(std::string_view text) {
  remark(Caller::Told::broken_runs, "covey", text);
}

} // namespace covey
