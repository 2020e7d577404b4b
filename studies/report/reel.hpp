#pragma once

#include "model/contacts.hpp"
#include "model/supervisor.hpp"
#include "studies/report/slide.hpp"

namespace covey {

/// Keeps a run as slides, in bounded memory: a run that outgrows it loses every second one, again
/// and again. The first step and the latest always stay.
class Reel final : public Supervisor {
public:
  /// `scenario` must outlive this.
  explicit Reel(const Scenario& scenario);

  void on_frame(const Frame& frame) override;
  Pictures wants_pictures() const override { return Pictures::thumbnails; }

  const Scenario& scenario() const { return scenario_; }
  const Slides& slides() const { return slides_; }

  /// There is a slide for each step that this divides.
  Step stride() const { return stride_; }

  /// How many agents the slides show.
  std::uint32_t agents() const { return agents_; }

  /// Over all steps and agents.
  std::uint64_t delivered() const { return delivered_; }
  std::uint64_t dropped() const { return dropped_; }

  /// Doubles the stride. False if only the first and the latest slide are left.
  bool thin();

private:
  void add_links(const Frame& frame, Slide& slide);

  const Scenario& scenario_;
  Contacts contacts_;
  std::uint32_t agents_;
  Slides slides_;
  Step stride_ = 1;
  std::size_t bytes_ = 0;
  std::uint64_t delivered_ = 0;
  std::uint64_t dropped_ = 0;
};

} // namespace covey
