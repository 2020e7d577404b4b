#include <list>
#include <set>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "network/codec.hpp"
#include "network/step_codec.hpp"
#include "network/worker/world_link.hpp"
#include "proto/wire.pb.h"
#include "tests/support/files.hpp"
#include "tests/support/process.hpp"
#include "tests/support/scenarios.hpp"
#include "trace/trace_reader.hpp"

using namespace covey;
using namespace covey::test;
using namespace std::chrono_literals;

namespace {

/// Stands in a connection, and keeps a copy of each frame that goes in.
struct Tap {
  Tap(const Context& context, zmq::socket_type in_type, zmq::socket_type out_type,
      const std::string& host)
      : in(context, in_type), out(context, out_type), address(in.bind({host, "*"})) {}

  static std::optional<std::string> pass(Socket& from, Socket& to) {
    zmq::message_t frame;
    if (!from.raw().recv(frame, zmq::recv_flags::dontwait)) {
      return std::nullopt;
    }
    std::string bytes = frame.to_string();
    to.raw().send(frame, zmq::send_flags::dontwait);
    return bytes;
  }

  Socket in;
  Socket out;
  Endpoint address;
  std::vector<std::string> frames;
};

/// Three agents whose every socket is reached through a tap.
struct TappedSwarm {
  explicit TappedSwarm(const std::string& world) {
    const Context context = make_context();
    for (int id = 1; id <= 3; ++id) {
      Tap& up = to_world.emplace_back(context, zmq::socket_type::dealer, zmq::socket_type::dealer,
                                      own_host(1));
      Tap& across = to_peer.emplace_back(context, zmq::socket_type::pull, zmq::socket_type::push,
                                         own_host(1));
      const std::string listen = Endpoint{own_host(2), across.address.port}.str();
      up.out.raw().connect(world);
      across.out.raw().connect(listen);
      agents.emplace_back(
          covey_with({"agent", "--world", up.address.str(), "--first", std::to_string(id),
                      "--listen", listen, "--advertise", own_host(1)}));
    }
  }

  void relay() {
    std::vector<Socket*> sockets;
    for (std::list<Tap>* taps : {&to_world, &to_peer}) {
      for (Tap& tap : *taps) {
        while (const std::optional<std::string> frame = Tap::pass(tap.in, tap.out)) {
          tap.frames.push_back(*frame);
        }
        sockets.push_back(&tap.in);
      }
    }
    for (Tap& tap : to_world) {
      Tap::pass(tap.out, tap.in);
      sockets.push_back(&tap.out);
    }
    keep_readable(sockets, 10ms);
  }

  std::list<Tap> to_world;
  std::list<Tap> to_peer;
  std::list<Process> agents;
};

template <class Message>
Message await(Socket& socket) {
  Message message;
  eventually([&] { return socket.wait(100ms) && socket.receive(message) == Socket::Got::message; });
  return message;
}

/// A worker written by hand, for agent 2.
struct Impostor {
  explicit Impostor(const std::string& world) : link(context, world, 60s) {}

  pb::ToWorker ask(const pb::ToWorld& frame) {
    link.socket().send(frame);
    pb::ToWorker answer;
    do {
      answer = await<pb::ToWorker>(link.socket());
    } while (answer.has_probe());
    return answer;
  }

  pb::ToWorker join(std::uint32_t protocol = 1, std::uint32_t count = 1) {
    pb::ToWorld frame;
    frame.mutable_join()->set_protocol(protocol);
    frame.mutable_join()->set_first(2);
    frame.mutable_join()->set_count(count);
    frame.mutable_join()->set_endpoint(address.str());
    return ask(frame);
  }

  static pb::ToWorld report(Step step, bool boot) {
    pb::ToWorld frame;
    frame.mutable_report()->set_step(step);
    frame.mutable_report()->set_boot(boot);
    frame.mutable_report()->add_agents()->add_state(0.5);
    return frame;
  }

  void await_boot() {
    while (!await<pb::ToWorker>(link.socket()).has_boot()) {
    }
  }

  Context context = make_context();
  Socket inbox{context, zmq::socket_type::pull};
  Endpoint address = inbox.bind({});
  WorldLink link;
};

/// A world for two agents on one cell and one step, with a real worker for agent 1.
struct SmallWorld {
  Process world{covey_with({"world", "paper", "--listen", "127.0.0.1:*", "--json", "--set",
                            "agents.count=2", "--set", "agents.start=[0, 0]", "--set",
                            "max_steps=1", "--set", "goal.kind=none"})};
  std::string address = world.await_line("agents on ");
  Process agent{covey_with({"agent", "--world", address, "--first", "1"})};
};

} // namespace

TEST_CASE("agents that are apart exchange nothing and the world gets no payload unless it asks") {
  // All lie, so that each payload holds a value that no state does.
  const double mark = 0.123456789;
  const std::string mark_bytes{reinterpret_cast<const char*>(&mark), sizeof mark};
  const Folder folder;
  Process world{covey_with({"world", "paper", "--listen", "127.0.0.1:*", "--trace",
                            folder / "t.mcap", "--no-payloads", "--set", "agents.count=3", "--set",
                            "max_steps=300", "--set", "goal.kind=none", "--set",
                            fmt::format("faults=[{{kind: liar, value: {}}}]", mark)})};
  TappedSwarm swarm{world.await_line("agents on ")};
  while (alive(world.id())) {
    swarm.relay();
  }
  REQUIRE(world.finish().status == 0);

  using Meeting = std::tuple<Step, AgentId, AgentId>;
  std::multiset<Meeting> together;
  TraceReader trace{folder / "t.mcap"};
  for (Snapshot frame; trace.next(frame) && frame.step < 300;) {
    for (AgentId pair = 0; pair < 9; ++pair) {
      if (pair / 3 != pair % 3 && frame.cells[pair / 3] == frame.cells[pair % 3]) {
        together.emplace(frame.step, pair / 3 + 1, pair % 3 + 1);
      }
    }
  }
  std::multiset<Meeting> on_the_wire;
  AgentId receiver = 0;
  for (const Tap& tap : swarm.to_peer) {
    ++receiver;
    for (const std::string& frame : tap.frames) {
      pb::PeerBatch batch;
      REQUIRE(parse(frame, batch));
      CHECK(frame.find(mark_bytes) != std::string::npos);
      on_the_wire.emplace(batch.step(), batch.worker(), receiver);
    }
  }
  CHECK(together.size() > 20);
  CHECK(on_the_wire == together);
  for (const Tap& tap : swarm.to_world) {
    CHECK(tap.frames.size() > 300);
    CHECK(std::ranges::none_of(tap.frames, [&](const std::string& frame) {
      return frame.find(mark_bytes) != std::string::npos;
    }));
  }
}

TEST_CASE("garbage and stale and forged frames are counted and change nothing") {
  SmallWorld small;
  Impostor worker{small.address};
  zmq::socket_t& raw = worker.link.socket().raw();
  raw.send(zmq::str_buffer("\xFF\xFF garbage"));
  raw.send(zmq::message_t{}, zmq::send_flags::none);
  raw.send(zmq::str_buffer("two"), zmq::send_flags::sndmore);
  raw.send(zmq::str_buffer("parts"));
  worker.link.socket().send(Impostor::report(0, true)); // Before it has joined.
  const pb::Welcome welcome = worker.join().welcome();
  worker.await_boot();
  const pb::Turn turn = worker.ask(Impostor::report(0, true)).turn();
  REQUIRE(turn.routes_size() == 1);
  worker.link.socket().send(Impostor::report(0, true));
  worker.link.socket().send(Impostor::report(7, false));

  Socket peer{worker.context, zmq::socket_type::push};
  peer.raw().connect(turn.routes(0).endpoint());
  const auto send_batch = [&](std::uint64_t run, Step step, AgentId sender, AgentId receiver,
                              WorkerId claimed = 2) {
    pb::PeerBatch batch;
    batch.set_count(1);
    batch.set_ticket(turn.routes(0).ticket());
    batch.set_run(run);
    batch.set_step(step);
    batch.set_worker(claimed);
    batch.add_packets()->set_sender(sender);
    batch.mutable_packets(0)->set_receiver(receiver);
    peer.send(batch);
  };
  CHECK(await<pb::PeerBatch>(worker.inbox).packets(0).payload().values_size() == 1);
  peer.raw().send(zmq::str_buffer("\xFF\xFF garbage"));
  send_batch(welcome.run() + 1, 0, 2, 1);
  send_batch(welcome.run(), 5, 2, 1);
  send_batch(welcome.run(), 0, 1, 1);
  send_batch(welcome.run(), 0, 1, 1, 1);
  send_batch(welcome.run(), 0, 2, 99);
  send_batch(welcome.run(), 0, 2, 1);
  CHECK(worker.ask(Impostor::report(0, false)).has_stop());

  const ProcessResult ended = small.world.finish();
  CHECK(ended.status == 0);
  // Four frames before the join, two stale reports, and all but the last of seven to the peer.
  CHECK(ended["refused_frames"] == "12");
  CHECK_HAS(ended["messages"], R"("delivered":1,)");
  CHECK(small.agent.finish().status == 0);
}

TEST_CASE("a wrong protocol version and an oversized frame and too many agents are refused") {
  SmallWorld small;
  CHECK_HAS(Impostor{small.address}.join(99).refusal().reason(),
            "protocol version 99, and the world version 1");
  const ProcessResult greedy =
      run_to_end(covey_with({"agent", "--world", small.address, "--count", "3"}));
  CHECK(greedy.status == 2);
  CHECK_HAS(greedy.err, "it asks for 3 in a row");
  {
    Impostor flooder{small.address};
    flooder.link.socket().raw().send(zmq::message_t{(std::size_t{256} << 20U) + 1},
                                     zmq::send_flags::none);
    eventually([&] { return flooder.link.lost(); });
  }
  const Process second{covey_with({"agent", "--world", small.address, "--first", "2"})};
  CHECK(small.world.finish()["outcome"] == "completed");
}

TEST_CASE("a report that breaks the protocol ends the run and names its worker") {
  SmallWorld small;
  Impostor worker{small.address};
  worker.join();
  worker.await_boot();
  pb::ToWorld report = Impostor::report(0, true);
  report.mutable_report()->mutable_agents(0)->add_state(1);
  CHECK(worker.ask(report).stop().failed());
  const ProcessResult ended = small.world.finish();
  CHECK(ended.status == 3);
  CHECK_HAS(ended.err, fmt::format("the worker of agent 2 ({}) sent a wrong report at step 0",
                                   worker.address.str()));
}
