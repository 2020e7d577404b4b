#include <sstream>

#include <doctest/doctest.h>

#include "studies/sweep/table_reader.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenarios.hpp"

using namespace covey;
using namespace covey::test;

namespace {

using Values = std::vector<std::string>;

SweepResult table_of(const std::string& text) {
  TableReader reader{std::make_unique<std::istringstream>(text), "t.csv"};
  return read_table(reader);
}

const std::string table_head =
    "scenario,seed,outcome,steps,name,swarm_size,open_cells,sent,delivered,dropped,stamp\n";

} // namespace

TEST_CASE("--vary takes lists, ranges and values with commas inside") {
  CHECK(parse_axis("a.b=2..4,10").values == Values{"2", "3", "4", "10"});
  CHECK(parse_axis("p=0..0.3:0.1").values == Values{"0", "0.1", "0.2", "0.3"});
  CHECK(parse_axis("p=-0.3..0.1:0.1").values == Values{"-0.3", "-0.2", "-0.1", "0", "0.1"});
  CHECK(parse_axis("r=100m..200m:50m").values == Values{"100m", "150m", "200m"});
  CHECK(parse_axis("r=1..2Mbit/s").values == Values{"1Mbit/s", "2Mbit/s"});
  CHECK(parse_axis("m=1st../a.map").values == Values{"1st../a.map"});
  CHECK(parse_axis("f=[], [{kind: loss, p: 1}]").values == Values{"[]", "[{kind: loss, p: 1}]"});
  CHECK(parse_axis(R"(n="a,\",b",it's,'c'',d',../m.map)").values ==
        Values{R"("a,\",b")", "it's", "'c'',d'", "../m.map"});
}

TEST_CASE("a wrong --vary says what to write") {
  for (const auto& [text, remedy] :
       std::vector<std::pair<std::string, std::string>>{{"agents.count", "write KEY=V1,V2"},
                                                        {"k=5..2", "lower end first"},
                                                        {"k=0..1:0", "is no range"},
                                                        {"k=0..0.5", "needs a step"},
                                                        {"k=2-4", "as in 2..4"},
                                                        {"k=500m..2km", "one unit"},
                                                        {"k=1,,2", "stray comma"},
                                                        {"k=1..3,2", "\"2\" twice"},
                                                        {"k=1..1e9", "more than 10000"},
                                                        {"seed=1,2", "--seed and --runs"}}) {
    const std::string given = text;
    CHECK_HAS(error_of([&] { parse_axis(given); }), remedy);
  }
}

TEST_CASE("a tally's figures are the textbook's, and leave out runs that did not converge") {
  Tally tally;
  for (const Step steps : {9, 2, 4, 4, 5, 5, 7, 4}) {
    tally.add(steps, RunRecord{Outcome::consensus, steps});
  }
  tally.add(77, RunRecord{Outcome::step_limit, 1000});
  const Figures figures = tally.figures().value();
  CHECK(figures.mean == 5);
  CHECK(figures.median == 4.5);
  CHECK(figures.p95 == doctest::Approx(8.3));
  CHECK(figures.sd.value() == doctest::Approx(std::sqrt(32.0 / 7)));
  // Student's t for 7 degrees of freedom is 2.364624.
  CHECK(figures.ci95.value().high == doctest::Approx(5 + 2.364624 * std::sqrt(4.0 / 7)));
  CHECK(tally.runs() == 9);
  CHECK(tally.first_seed(Outcome::step_limit) == 77);
}

TEST_CASE("the bounds on a chance are those of the binomial law") {
  CHECK(chance_bounds(100, 100, 0.01).low == doctest::Approx(std::pow(0.01, 0.01)));
  CHECK(chance_bounds(0, 100, 0.01).high == doctest::Approx(1 - std::pow(0.01, 0.01)));
  // Clopper-Pearson: the 2.5% quantile of Beta(5, 6).
  CHECK(chance_bounds(5, 10, 0.025).low == doctest::Approx(0.187086));
}

TEST_CASE("the density fit finds a curve that the times lie on") {
  SweepResult result;
  for (const std::uint32_t agents : {1, 2, 3, 4}) {
    result.variants.push_back({{}, agents, 10});
    result.variants.back().tally.add(1, RunRecord{Outcome::consensus, 1024U >> agents});
  }
  const Fit fit = fit_density(result).value().exponential;
  CHECK(fit.a == doctest::Approx(1024));
  CHECK(fit.b == doctest::Approx(10 * std::log(2)));
  CHECK(fit.r2 == doctest::Approx(1));

  result.keys = {"agents.count", "radio.loss"};
  result.variants.push_back(result.variants.back());
  for (VariantResult& cell : result.variants) {
    cell.values = {std::to_string(cell.agents), &cell == &result.variants.back() ? "1" : "0"};
  }
  CHECK_FALSE(fit_density(result));
}

TEST_CASE("a table of version 1 opens whole") {
  TableReader reader{source("tests/samples/v1/sweep.csv")};
  const SweepResult result = read_table(reader);
  CHECK(result.name == "=sample, one");
  CHECK(result.keys == Values{"agents.count", "faults"});
  REQUIRE(result.variants.size() == 4);
  CHECK(result.variants[3].values == Values{"5", "[{kind: loss, p: 0.5}]"});
  CHECK(result.variants[2].tally.runs() == 3);
  CHECK(result.variants[2].tally.count(Outcome::step_limit) > 0);
}

TEST_CASE("a table is read as spreadsheets save it, and without a row that was cut off") {
  std::string text = table_head + "s,1,consensus,7,x,5,25,0,0,0,v1-01234567\n";
  CHECK(table_of(text + "s,2,consensus,9,x,5,25,0,0,0,v1-012").variants.at(0).tally.runs() == 1);
  std::ranges::replace(text, ',', ';');
  text.replace(text.find('\n'), 1, "\r\n").pop_back();
  CHECK(table_of("\xEF\xBB\xBF" + text).variants.at(0).tally.steps() == 7);
}

TEST_CASE("a table is read with its columns moved or added to, and in UTF-16") {
  const std::string text =
      "\tstamp\tradio.loss\tdropped\tdelivered\tsent\topen_cells\tswarm_"
      "size\tsteps\toutcome\tseed\t"
      "scenario\tmy note\r\n0\tv1-01234567\t0,5\t0\t0\t0\t25\t5\t7\tconsensus\t1\ts\t\r\n";
  std::string wide = "\xFF\xFE";
  for (const char letter : text) {
    wide += {letter, '\0'};
  }
  for (const std::string& saved : {text, wide}) {
    const SweepResult result = table_of(saved);
    CHECK(result.keys == Values{"radio.loss"});
    CHECK(result.variants.at(0).values == Values{"0.5"});
    CHECK(result.variants.at(0).density() == doctest::Approx(0.2));
    CHECK(result.variants.at(0).tally.steps() == 7);
  }
}

TEST_CASE("a table of version 2 opens whole, with each failed run's reason") {
  TableReader reader{source("tests/samples/v2/sweep.csv")};
  TableRow row;
  REQUIRE(reader.next(row));
  CHECK_HAS(row.extras.reason, "no consensus within max_steps: at step 100 agent");
  CHECK(read_table(reader).runs() == 11);
}

TEST_CASE("a table's numbers and values are read as other programs spell them") {
  const auto steps_in = [](const std::string& field, char separator) {
    std::string head = "sep=;\nMy study\n\n" + table_head +
                       "s,1.0,Consensus,@,0.0,5,25,0,0,0,v1-01234567\ns,2,consensus,0,0,5,25,0,0,0,"
                       "v1-01234567,,\n";
    std::ranges::replace(head, ',', separator);
    const SweepResult result = table_of(head.replace(head.find('@'), 1, field));
    CHECK(result.variants.size() == 1);
    CHECK(result.variants.at(0).values == Values{"0"});
    return result.variants.at(0).tally.steps();
  };
  for (const char* field : {"1200.0", "1200.000", "1.2E+03", "\"1,200\"", "1 200"}) {
    CHECK(steps_in(field, ',') == 1200);
  }
  for (const char* field : {"1200,0", "1,2E+03", "1.200", "1'200", "1\u00A0200"}) {
    CHECK(steps_in(field, ';') == 1200);
  }
  CHECK_HAS(error_of([&] { steps_in("1.000", ';'); }), "t.csv:5: steps must be");
  CHECK_HAS(error_of([&] { steps_in("1.200", ','); }), "t.csv:5: steps must be");
}

TEST_CASE("a damaged or newer table is refused with its cause") {
  const auto error = [](const std::string& row) {
    return error_of([&] { table_of(table_head + row + "\n"); });
  };
  CHECK_HAS(error("s,1,consensus,7.5,x,5,25,0,0,0,v1-01234567"), "t.csv:2: steps must be");
  CHECK_HAS(error("s,1,won,7,x,5,25,0,0,0,v1-01234567"), "is no outcome");
  CHECK_HAS(error("s,1,consensus,7,x,5,25,0,0,0,v3-01234567"), "upgrade");
  CHECK_HAS(error("s,1,consensus"), "has 3 fields");
  const std::string row = "s,1,consensus,7,x,5,25,0,0,0,v1-01234567\n";
  CHECK_HAS(error(row + table_head + row), "t.csv:4: seed 1 of this cell is in the table twice");
  CHECK_HAS(error_of([] { table_of("a,b\n1,2\n"); }), "no table of `covey sweep");
  CHECK_HAS(error_of([] { table_of("steps," + table_head); }), "more than one column \"steps\"");
}
