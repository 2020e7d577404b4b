#include <random>
#include <set>

#include <covey/covey.hpp>

using covey::Param;
using covey::Params;

/// Raft's leader election (Ongaro and Ousterhout, 2014, section 5.2).
class Raft : public covey::Controller {
public:
  void start(const covey::Start& start, covey::Action& action) override {
    id_ = start.id;
    majority_ = start.agents / 2 + 1;
    saves_vote_ = start.params.at("saves_vote").flag();
    random_.seed(start.seed);
    if (const std::optional<Param> saved = start.saved()) {
      term_ = saved->at("term").whole();
      vote_ = saved->at("vote").whole<covey::AgentId>();
    }
    restart_timer();
    save_and_report(action);
  }

  void step(const covey::Observation& seen, covey::Action& action) override {
    for (const covey::Message& message : seen.inbox) {
      receive(message.from, message.body(), action);
    }
    if (leader_ != id_ && --timer_ == 0) {
      begin_term(term_ + 1);
      vote_ = id_;
      voters_ = {id_};
      restart_timer();
    }
    leader_ = voters_.size() >= majority_ ? id_ : leader_;
    if (!voters_.empty()) {
      action.send_all(Params{{"type", leader_ == id_ ? "heartbeat" : "ask"}, {"term", term_}});
    }
    save_and_report(action);
  }

private:
  void receive(covey::AgentId from, const Param& body, covey::Action& action) {
    const std::int64_t term = body.at("term").whole();
    const std::string& type = body.at("type").text();
    if (term > term_) {
      begin_term(term);
    }
    if (term < term_) {
      action.send(from, Params{{"type", "stale"}, {"term", term_}});
    } else if (type == "ask" && (vote_ == 0 || vote_ == from)) {
      vote_ = from;
      restart_timer();
      action.send(from, Params{{"type", "vote"}, {"term", term_}});
    } else if (type == "vote" && !voters_.empty()) {
      voters_.insert(from);
    } else if (type == "heartbeat" && leader_ != id_) {
      leader_ = from;
      voters_.clear();
      restart_timer();
    }
  }

  void begin_term(std::int64_t term) {
    term_ = term;
    vote_ = leader_ = 0;
    voters_.clear();
  }

  void restart_timer() { timer_ = 6 + random_() % 6; }

  void save_and_report(covey::Action& action) const {
    action.save(Params{{"term", term_}, {"vote", saves_vote_ ? vote_ : 0}});
    action.report("term", term_);
    action.report("voted_for", vote_ == 0 ? Param::null() : vote_);
    action.report("leader", leader_ == 0 ? Param::null() : leader_);
    action.report("leads_term", leader_ == id_ ? term_ : Param::null());
  }

  covey::AgentId id_ = 0;
  std::size_t majority_ = 0;
  bool saves_vote_ = true;
  std::minstd_rand random_;
  std::uint64_t timer_ = 0;
  std::int64_t term_ = 0;
  covey::AgentId vote_ = 0; // 0 stands for nobody.
  covey::AgentId leader_ = 0;
  std::set<covey::AgentId> voters_; // Only a candidate or a leader has any.
};

int main(int argc, char** argv) {
  covey::add_controller<Raft>("raft", {{"saves_vote", true}});
  return covey::run_program(argc, argv);
}
