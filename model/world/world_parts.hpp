#pragma once

#include "model/movement/path_mover.hpp"
#include "model/movement/pose_mover.hpp"
#include "model/movement/vehicle_mover.hpp"
#include "model/world/contacts.hpp"
#include "model/world/fault_schedule.hpp"
#include "model/world/invariant_checker.hpp"
#include "model/world/metric_taker.hpp"
#include "model/world/move_arbiter.hpp"
#include "model/world/observer_list.hpp"
#include "model/world/position_sensors.hpp"
#include "model/world/run_account.hpp"
#include "model/world/sensors.hpp"
#include "model/world/swarm_record.hpp"

namespace covey {

/// What a world is made of, a part for each job. `World` calls them in the order of a step, and
/// `FastPathAccess` lets the fast path do a little of that itself.
struct WorldParts {
  WorldParts(const Scenario& scenario, std::vector<RunObserver*> all_observers, bool recording)
      : scenario(scenario), observers(std::move(all_observers)), faults(observers),
        record(scenario.features.size(), recording, observers), arbiter(scenario), paths(scenario),
        poses(scenario), vehicles(scenario), aircraft(make_aircraft(scenario)), cells(scenario),
        detector(aircraft ? static_cast<Detector&>(*aircraft) : cells), contacts(scenario),
        sensors(scenario, faults.plan(), detector), position_sensors(scenario, faults.plan()),
        outages(scenario, faults.plan()), invariants(scenario, outages), metrics(scenario) {
    if (scenario.has_positions()) {
      movers.push_back(&paths);
    }
    if (scenario.has_steered_agents()) {
      movers.insert(movers.end(), {&poses, &vehicles});
    }
    if (aircraft) {
      movers.push_back(aircraft.get());
    }
  }

  /// Enters the open step into the account and the record, and sets the clock to a later one.
  template <class MoveAgents>
  void close_step(Step next, MoveAgents move_agents) {
    account.close_step();
    record.close_step(account.step_stats());
    move_agents(record.snapshot());
    record.snapshot().step = next;
    faults.advance_to(next);
  }

  const Scenario& scenario;
  ObserverList observers;
  FaultSchedule faults;
  SwarmRecord record;
  RunAccount account;
  MoveArbiter arbiter;
  PathMover paths;
  PoseMover poses;
  VehicleMover vehicles;
  std::unique_ptr<Aircraft> aircraft;
  std::vector<Mover*> movers; ///< Those of these that the scenario uses.
  CellDetector cells;
  Detector& detector;
  Contacts contacts;
  Sensors sensors;
  PositionSensors position_sensors;
  Outages outages;
  InvariantChecker invariants;
  MetricTaker metrics;
};

} // namespace covey
