/// Measurements, as loggers and spreadsheets save them.

#include "formats/value_table.hpp"
#include "support/program.hpp"

namespace test {
namespace {

struct Logged {
  std::vector<double> times;
  std::vector<double> values;
  std::string notes;
};

Logged logged(std::string_view text, std::string_view keys = "") {
  const Scratch folder;
  folder.write("log.csv", text);
  const detail::CaseInput input = detail::load_case(folder.write("case.toml", fmt::format(R"(
mesh = {{ box = [[0, 0], [1, 1]], cells = [1, 1] }}
fluid = {{ potential = "head" }}
rock = [{{ conductivity = 1, storage = 1 }}]
time = {{ end = 1e8, steps = 1 }}
probe = [{{ name = "p", points = [[0.5, 0.5]] }}]
observed = [{{ of = "probe.p", file = "log.csv" {} }}]
)",
                                                                                          keys)));
  Logged result{input.observed[0].times, input.observed[0].values, ""};
  for (const Note& note : input.notes) result.notes += note.text + '\n';
  return result;
}

}  // namespace

TEST_CASE("dates and times of day are read in every common layout") {
  // Over midnight into a leap day, with a gap.
  const std::vector<std::string> layouts{
      "time,level (cm)\n2024-02-28T23:59:00,150\n2024-02-28T23:59:30,\n2024-02-29T00:01:00,250\n",
      "2024-02-28 23:59:00, 1.5\n2024-02-28 23:59:30, NaN\n2024-02-29 00:01:00, 2.5\n",
      "2024-02-28T22:59:00Z,1.5\n2024-02-29T01:01:00+02:00,2.5\n",
      "Datum;Uhrzeit;Pegel [m]\n28.02.2024;23:59:00;1,5\n29.02.2024;00:01:00;2,5\n",
      "No,Date Time,Level (m)\n1,2/28/24 11:59:00 PM,1.5\n2,2/29/24 12:01:00 AM,2.5\n",
      "date time level\n2024/02/28 23:59 1.5\n2024/02/28 23:59:30 -9999\n2024/02/29 0:01 2.5\n",
      "when\tlevel\n28/02/2024 23:59\t1.5\n29/02/2024 00:01\t2.5\n",
      "date,level\n28 Feb 2024 23:59,1.5\n29 February 2024 00:01,2.5\n",
      "28-Feb-24;23:59;1,5\n29-FEB-24;00:01;2,5\n",
      "date,level\n\"Feb 28, 2024 23:59\",1.5\n\"Feb 29, 2024 00:01\",2.5\n",
      "23:59:00,1.5\n00:01:00,2.5\n",
      ("Serial_number:\n2061234\nRange,0,100\nStarted,2024/02/28,23:59:00\nUNIT: m\n"
       "Date,Time,ms,LEVEL,TEMPERATURE\n2024/02/28,23:59:00,0,1.5,12.1\n"
       "2024/02/29,00:01:00,0,2.5,12.2\nEND OF DATA\n"),
      "Date and time,Level\n,cm\n2024-02-28 23:59:00.0,150\n2024-02-29 00:01:00.0,250\n"};
  for (const std::string& text : layouts) {
    INFO(text);
    const Logged read = logged(text);
    CHECK(read.times == std::vector<double>{0, 120});
    CHECK(read.values == std::vector{1.5, 2.5});
    CHECK(contains(read.notes, "time 0 is that of the first row"));
  }
}

TEST_CASE("start gives time 0, and a gap may come first") {
  const char* dated = "time,level\n2024-03-05 08:00,NA\n2024-03-05 08:10,1\n2024-03-06 08:10,2\n";
  CHECK(logged(dated).times == std::vector<double>{600, 87000});
  CHECK(logged(dated, ", start = '2024-03-05 08:05'").times == std::vector<double>{300, 86700});
  CHECK(logged(dated, ", start = '07:00'").times == std::vector<double>{4200, 90600});
  CHECK(logged("0:00:30,1\n30:00:00,2\n", ", start = '0:00'").times ==
        std::vector<double>{30, 108000});
  CHECK(logged("time (min),level\n0,\n1,NaN\n2,5\n").times == std::vector<double>{120});
}

TEST_CASE("the order of day and month is the one that gives the shorter record") {
  const Logged american = logged("3/4/2024 8:00,1\n3/5/2024 8:00,2\n");
  CHECK(american.times == std::vector<double>{0, 86400});
  CHECK(contains(american.notes, "month first"));
  CHECK(logged("4/3/2024 8:00,1\n5/3/2024 8:00,2\n").times == american.times);
  CHECK(logged("3/4/2024 8:00,1\n3/4/2024 9:00,2\n", ", start = '2024-03-04 07:00'").times ==
        std::vector<double>{3600, 7200});
}

TEST_CASE("bad dates are refused with their line") {
  check_refused([] { logged("2023-02-28 08:00,1\n2023-02-29 08:00,2\n"); },
                {"log.csv:2", "2023-02-29 08:00"});
  check_refused([] { logged("2023-02-28 08:00,1\n2023-02-28 07:00,2\n"); }, {"log.csv:2", "sort"});
  check_refused([] { logged("2023-02-28 08:00,1\n", ", start = '28.2.2023'"); },
                {"observed.start", "2024-03-05"});
  check_refused([] { logged("1,1\n2,2\n", ", start = '8:00'"); }, {"remove start"});
  check_refused([] { logged("Date Time,level\n45379.5,1\n45380.25,2\n"); },
                {"log.csv:1", "as dates"});
  check_refused([] { logged("date,level (cm)\n2024-03-05,#DIV/0!\n2024-03-06,2\n"); },
                {"log.csv:2", "#DIV/0!"});
}

}  // namespace test
