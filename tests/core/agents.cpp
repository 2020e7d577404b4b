#include <doctest/doctest.h>

#include "model/controller_agent.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

/// An agent on [0, 0] that always asks for the cell to its right, and notes where it is.
struct Walker final : ControllerSource {
  struct Rightward final : Controller {
    explicit Rightward(Cell& seen) : seen(seen) {}
    void start(const Start& /*start*/, Action& /*action*/) override {}
    void step(const Observation& observation, Action& action) override {
      seen = observation.cell;
      action.move = {seen.x + 1, seen.y};
    }
    Cell& seen;
  };

  Walker() {
    agent.boot({"", {.id = 1, .state = {0}}}, 0);
    after(MoveAnswer::granted, {0, 0});
  }

  std::unique_ptr<Controller> make(const Boot& /*boot*/, Step /*step*/) override {
    return std::make_unique<Rightward>(seen);
  }

  Cell after(MoveAnswer answer, Cell on_record) {
    agent.act({.move = answer, .cell_on_record = on_record}, stats);
    return seen;
  }

  LinkRules rules;
  ControllerAgent agent{rules, *this};
  MessageStats stats;
  Cell seen;
};

} // namespace

TEST_CASE(
    "an agent makes the move that it proposed if that is granted, and stays if it is denied") {
  Walker walker;
  CHECK(walker.after(MoveAnswer::granted, {1, 0}) == Cell{1, 0});
  CHECK(walker.after(MoveAnswer::denied, {1, 0}) == Cell{1, 0});
  CHECK(walker.after(MoveAnswer::granted, {2, 0}) == Cell{2, 0});
}

TEST_CASE("an agent reads the answer from the record of a world that states none") {
  Walker walker;
  CHECK(walker.after(MoveAnswer::unstated, {0, 0}) == Cell{0, 0});
  CHECK(walker.after(MoveAnswer::unstated, {1, 0}) == Cell{1, 0});
}

TEST_CASE("a world cannot put an agent where it did not ask to go") {
  CHECK_THROWS_WITH(
      Walker{}.after(MoveAnswer::granted, {3, 3}),
      doctest::Contains("agent 1 is on [1, 0] at step 0, but the world has it on [3, 3]"));
  CHECK_THROWS_AS(Walker{}.after(MoveAnswer::denied, {1, 0}), RunError);
}
