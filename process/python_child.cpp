#include "process/python_child.hpp"

#include <unistd.h>

#include <fmt/core.h>

#include "generated/python_files.hpp"
#include "process/line_process.hpp"
#include "util/durations.hpp"
#include "util/errors.hpp"

namespace covey {
namespace {

/// Covey brings its own modules, so the user's Python needs no package, and none can be too old.
constexpr const char* python_bootstrap = R"(import sys, json, types
if sys.version_info < (3, 10): sys.exit("Covey needs Python 3.10 or later; set COVEY_PYTHON")
del sys.path[:sys.path[0] == ""]
for name, text in json.loads(sys.stdin.buffer.readline()):
    module = sys.modules[name] = types.ModuleType(name)
    exec(compile(text, "<" + name + ">", "exec"), vars(module))
module.serve())";

class PythonChild final : public PythonHost {
public:
  bool is_alive() const override { return child_ != nullptr; }

private:
  std::string exchange(std::string_view line, const Patience& patience) override {
    try {
      if (!child_) {
        start(patience);
      }
      return std::string{child_->ask(line, patience.timeout, patience.on_wait)};
    } catch (const ControllerError& error) {
      child_.reset();
      throw ControllerError(explain(error, patience), error);
    } catch (...) { // Its answer may still come.
      child_.reset();
      throw;
    }
  }

  void start(const Patience& patience) {
    const char* chosen = std::getenv("COVEY_PYTHON");
    program_ = chosen != nullptr && *chosen != '\0' ? chosen : "python3";
    child_ = std::make_unique<LineProcess>(ExecCommand{{program_, "-c", python_bootstrap}},
                                           AgentLog::on_standard_error());
    child_->ask(json_text(generated::python_modules) + '\n',
                std::max<std::chrono::milliseconds>(patience.timeout, std::chrono::seconds{10}),
                patience.on_wait);
  }

  /// The usual advice is on the line protocol, which is not this user's business.
  std::string explain(const ControllerError& error, const Patience& patience) const {
    const std::string_view text = error.what();
    const std::string_view cause = text.substr(0, text.find_first_of(".;"));
    switch (error.failure_kind()) {
    case FailureKind::unstarted:
      return fmt::format("`{}` {}; install Python, or set COVEY_PYTHON to it", program_, cause);
    case FailureKind::hang:
      return fmt::format("it did not return within {} s, so it hangs. If it only needs longer, "
                         "raise --timeout",
                         in_seconds(patience.timeout));
    case FailureKind::crash:
      break;
    }
    return fmt::format("its Python {}", cause);
  }

  std::string program_;
  std::unique_ptr<LineProcess> child_;
};

} // namespace

// By process, since a fork must leave its parent's child alone.
PythonHost& python_child() {
  thread_local std::map<pid_t, std::shared_ptr<PythonHost>> hosts;
  std::shared_ptr<PythonHost>& host = hosts[getpid()];
  return host ? *host : *(host = std::make_shared<PythonChild>());
}

} // namespace covey
