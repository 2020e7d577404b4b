#include <csignal>
#include <filesystem>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "tests/support/files.hpp"
#include "tests/support/process.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey::test;

namespace {

Words with(Words words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

/// An endless run with a trace.
struct Swarm {
  explicit Swarm(const Words& words)
      : process(endless(with(words, {"--trace", trace, "--control", "127.0.0.1:*"}))),
        control(process.await_line("commands on ")) {}

  void await_steps() const {
    eventually([&] { return step_of(control) > 20; });
  }

  /// Checks that the trace is whole, and holds the run that the result describes.
  void check_trace(const ProcessResult& ended) const {
    const ProcessResult replay =
        run_to_end(covey_with({"replay", trace, "--backend", "direct", "--json"}));
    CHECK(replay.status == 0);
    CHECK(replay.err ==
          "note: the replay stops where the recorded run broke off: " + ended["reason"] + "\n");
    CHECK(replay["digest"] == ended["digest"]);
  }

  ProcessResult check_broken(const std::string& complaint) {
    ProcessResult ended = process.finish();
    CHECK(ended.status == 3);
    CHECK(ended["outcome"] == "error");
    CHECK(ended["reproducible"] == "false");
    CHECK_HAS(ended.err, complaint);
    check_trace(ended);
    return ended;
  }

  Folder folder;
  std::string trace = folder / "run.mcap";
  Process process;
  std::string control;
};

void signal_worker(const Swarm& swarm, int agent, int signal) {
  const pid_t worker = swarm.process.worker_of(agent);
  REQUIRE(worker > 0);
  kill(worker, signal);
}

Words agent(const std::string& world, const Words& more = {}) {
  return covey_with(with({"agent", "--world", world}, more));
}

} // namespace

TEST_CASE("a killed worker is named and the trace stays intact") {
  Swarm swarm{{"run", "--backend", "processes"}};
  swarm.await_steps();
  const pid_t victim = swarm.process.worker_of(3);
  signal_worker(swarm, 3, SIGKILL);
  swarm.check_broken(
      fmt::format("the worker of agent 3 (process {}) was killed by signal 9", victim));
}

TEST_CASE("a hung worker is named and not the peers that wait for it") {
  Swarm swarm{{"run", "--backend", "processes", "--timeout", "2s", "--join-timeout", "60s", "--set",
               "radio.range=9"}};
  swarm.await_steps();
  const std::vector<pid_t> children = swarm.process.children();
  signal_worker(swarm, 4, SIGSTOP);
  CHECK_HAS(swarm.check_broken("the worker of agent 4 (").err, "did not answer within 2 s");
  CHECK(std::ranges::none_of(children, alive));
}

TEST_CASE("a worker started by hand that dies is named and the others exit") {
  Swarm swarm{{"world", "--listen", "127.0.0.1:*", "--timeout", "200s"}};
  const std::string world = swarm.process.await_line("agents on ");
  Process others{agent(world, {"--first", "1", "--count", "3"})};
  Process victim{agent(world, {"--first", "4", "--count", "2"})};
  swarm.await_steps();
  kill(victim.id(), SIGKILL);
  CHECK_HAS(swarm.check_broken("the worker of agents 4..5 (tcp://").err, "its connection closed");
  CHECK(others.finish().status == 3);
}

TEST_CASE("agents that never join are named") {
  Swarm swarm{{"world", "--listen", "127.0.0.1:*", "--join-timeout", "3s"}};
  Process two{agent(swarm.process.await_line("agents on "), {"--first", "2", "--count", "2"})};
  const ProcessResult ended = swarm.process.finish();
  CHECK(ended.status == 3);
  CHECK_HAS(ended.err, "agents 1, 4..5 did not join within 3 s");
  CHECK(two.finish().status == 3);
  const ProcessResult exported = run_to_end(covey_with({"export", swarm.trace}));
  CHECK(exported.status == 0);
  CHECK(exported.err.empty());
}

TEST_CASE("a worker that its peers cannot reach is explained") {
  Swarm swarm{{"world", "--listen", "127.0.0.1:*", "--timeout", "2s", "--join-timeout", "60s",
               "--set", "radio.range=9"}};
  const std::string world = swarm.process.await_line("agents on ");
  const Process reachable{agent(world, {"--first", "1", "--count", "4"})};
  const Process hidden{
      agent(world, {"--first", "5", "--listen", own_host(1) + ":*", "--advertise", own_host(2)})};
  CHECK_HAS(swarm.check_broken("got no messages from the worker of agents 1..4").err,
            "--advertise");
}

TEST_CASE("a worker exits when its world is killed or frozen or never comes") {
  for (const int signal : {SIGKILL, SIGSTOP}) {
    Swarm swarm{{"world", "--listen", "127.0.0.1:*"}};
    Process worker{agent(swarm.process.await_line("agents on "),
                         {"--count", "5", "--timeout", "2s", "--join-timeout", "60s"})};
    swarm.await_steps();
    kill(swarm.process.id(), signal);
    const ProcessResult ended = worker.finish();
    CHECK(ended.status == 3);
    CHECK_HAS(ended.err, "is gone");
  }
  const ProcessResult alone = run_to_end(agent(own_host() + ":7000", {"--timeout", "300ms"}));
  CHECK(alone.status == 3);
  CHECK_HAS(alone.err, "no world answered");
}

TEST_CASE("Ctrl-C ends every backend with the trace intact and no child left") {
  for (const char* backend : {"direct", "actors", "processes"}) {
    CAPTURE(backend);
    Swarm swarm{{"run", "--backend", backend}};
    swarm.await_steps();
    const std::vector<pid_t> children = swarm.process.children();
    REQUIRE(children.size() == (std::string{backend} == "processes" ? 5 : 0));
    kill(-swarm.process.id(), SIGINT); // A terminal signals the whole group.
    const ProcessResult ended = swarm.process.finish();
    CHECK(ended.status == 130);
    CHECK(ended["outcome"] == "interrupted");
    CHECK(std::ranges::none_of(children, alive));
    swarm.check_trace(ended);
  }
}

TEST_CASE("Ctrl-C waits neither for the pace nor for a hung worker nor for agents to join") {
  // Any of these waits would outlast the test's own deadline.
  Swarm paced{{"run", "--pace", "60m"}};
  eventually([&] { return step_of(paced.control) > 0; });
  Swarm hung{{"run", "--backend", "processes", "--timeout", "60m"}};
  hung.await_steps();
  signal_worker(hung, 1, SIGSTOP);
  Swarm lonely{{"world", "--listen", "127.0.0.1:*", "--timeout", "60m"}};
  lonely.process.await_line("agents on ");
  for (Swarm* swarm : {&paced, &hung, &lonely}) {
    kill(swarm->process.id(), SIGINT);
    CHECK(swarm->process.finish().status == 130);
  }
}

TEST_CASE("after a SIGKILL no child lives on and the trace opens with a warning") {
  Swarm swarm{{"run", "--backend", "processes"}};
  const Words export_it = covey_with({"export", swarm.trace});
  eventually([&] { return std::ranges::count(run_to_end(export_it).out, '\n') > 5; });
  const std::vector<pid_t> children = swarm.process.children();
  REQUIRE(children.size() == 5);
  signal_worker(swarm, 2, SIGSTOP);
  kill(swarm.process.id(), SIGKILL);
  CHECK(swarm.process.finish().status == -SIGKILL);
  eventually([&] { return std::ranges::none_of(children, alive); });
  for (const Words& command : {export_it, covey_with({"replay", swarm.trace})}) {
    const ProcessResult ended = run_to_end(command);
    CHECK(ended.status == 0);
    CHECK_HAS(ended.err, "was cut off");
  }
}

TEST_CASE("too few file descriptors is reported before the start") {
  const Words run = covey_with({"run", "paper", "--backend", "processes", "--set",
                                "agents.count=40", "--set", "max_steps=20", "--json"});
  const ProcessResult ended = run_to_end(in_shell(R"(ulimit -n 50; exec "$@")", run));
  CHECK(ended.status == 3);
  CHECK(ended["steps"] == "0");
  // 3 for each of 40 workers, and 48 to spare.
  CHECK_HAS(ended.err, "too few file descriptors: this run needs up to 168, and the limit is 50");
  // The number that it names is enough, even where all meet; and a soft limit is simply raised.
  for (const char* script :
       {R"(ulimit -n 168; exec "$@" --set radio.range=9)", R"(ulimit -S -n 30; exec "$@")"}) {
    CHECK(run_to_end(in_shell(script, run))["outcome"] == "step_limit");
  }
}

TEST_CASE("a full disk is an error whether it comes first or midway or last") {
  const Folder folder;
  const ProcessResult first = run_to_end(endless({"run", "--trace", "/dev/full"}));
  CHECK(first.status == 3);
  CHECK_HAS(first.err, "No space left on device");
  for (const Words& run : {endless({"run", "--trace", folder / "a.mcap"}),
                           covey_with({"run", "paper", "--json", "--trace", folder / "b.mcap"})}) {
    const ProcessResult ended = run_to_end(in_shell(R"(ulimit -f 10; exec "$@")", run));
    CHECK(ended.status == 3);
    CHECK(ended["outcome"] == "error");
    CHECK_HAS(ended.err, "cannot write the trace");
  }
  const Words export_it = covey_with({"export", source("tests/samples/v1/trace.mcap")});
  CHECK(run_to_end(in_shell(R"(exec "$@" > /dev/full)", export_it)).status == 3);
}
