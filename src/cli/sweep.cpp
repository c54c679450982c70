#include "graphs/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>
#include <map>
#include <set>
#include <utility>

#include "cli/signals.hpp"
#include "cli/supervisor.hpp"
#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/words.hpp"
#include "report/report.hpp"
#include "store/file.hpp"

namespace fracflow::cli {
namespace {

/// Commas inside brackets or quotes belong to a value.
std::vector<std::string> values_of(std::string_view text) {
  std::vector<std::string> values(1);
  int depth = 0;
  bool quoted = false;
  for (const char c : text) {
    quoted = quoted != (c == '"');
    if (!quoted)
      depth += c == '(' || c == '[' || c == '{' ? 1 : c == ')' || c == ']' || c == '}' ? -1 : 0;
    if (c == ',' && depth == 0 && !quoted) {
      values.emplace_back();
    } else {
      values.back() += c;
    }
  }
  for (std::string& value : values) value = std::string(detail::trimmed(value));
  return values;
}

/// Every combination, the last key changing fastest.
detail::SweepTable table_of(const std::vector<std::string>& variations) {
  detail::SweepTable table{{}, {}, {{{}, "pending"}}};
  for (const std::string& variation : variations) {
    const std::string place = "--vary " + detail::in_quotes(variation);
    const std::size_t equals = variation.find('=');
    const std::vector<std::string> values = values_of(variation.substr(equals + 1));
    const std::string key(detail::trimmed(variation.substr(0, equals)));
    if (equals == std::string::npos || std::ranges::count(values, "") > 0)
      detail::fail_at(place, 0, "write it as KEY=V1,V2,...");
    if (std::ranges::count(table.keys, key) > 0)
      detail::fail_at(place, 0, "this key is varied twice; list its values once");
    if (table.rows.size() * values.size() > detail::limits::sweep_members)
      detail::fail_at(place, 0,
                      fmt::format("the sweep has more than {} members; split it",
                                  detail::limits::sweep_members));
    table.keys.push_back(key);
    std::vector<detail::SweepRow> rows;
    for (const detail::SweepRow& row : table.rows) {
      for (const std::string& value : values) rows.emplace_back(row).values.push_back(value);
    }
    table.rows = std::move(rows);
  }
  return table;
}

/// Shards are consecutive rows, so that their tables join into the whole one.
std::pair<std::size_t, std::size_t> rows_of_shard(const std::string& shard, std::size_t rows) {
  if (shard.empty()) return {0, rows};
  const std::vector<std::string_view> parts = detail::split(shard, '/');
  const double k = detail::parse_number(parts.front()).value_or(0);
  const double n = detail::parse_number(parts.back()).value_or(0);
  if (parts.size() != 2 || !(k >= 1 && k <= n && n <= 1e9) || k != std::round(k) ||
      n != std::round(n)) {
    detail::fail_at("--shard " + detail::in_quotes(shard), 0,
                    "give K/N with K from 1 to N, like 2/8");
  }
  const auto start = [&](double part) {
    return rows * static_cast<std::size_t>(part) / static_cast<std::size_t>(n);
  };
  return {start(k - 1), start(k)};
}

struct Family {
  detail::SweepFamily members;
  detail::Hash layout_key;
  std::vector<std::size_t> rows;
};

class Study {
 public:
  Study(const Arguments& arguments, Console& console)
      : arguments_(arguments), console_(console), table_(table_of(arguments.variations)) {
    const auto [first, end] = rows_of_shard(arguments.shard, table_.rows.size());
    // A shard without members still has the columns.
    if (first == end) load(table_.rows[0]);
    table_.rows = {table_.rows.begin() + static_cast<std::ptrdiff_t>(first),
                   table_.rows.begin() + static_cast<std::ptrdiff_t>(end)};
    for (std::size_t row = 0; row < table_.rows.size(); ++row)
      join_family(load(table_.rows[row]), row);
  }

  [[nodiscard]] const detail::SweepTable& table() const { return table_; }
  [[nodiscard]] const std::string& title() const { return title_; }
  [[nodiscard]] detail::Notes& notes() { return notes_; }

  Work run(const Runtime& runtime, const std::function<void()>& after_member) {
    Work work;
    for (const Family& family : families_) {
      const Work spent =
          detail::sweep(family.members, runtime, [&](int member, const Result& result) {
            fill(table_.rows[family.rows[member]], family.members.members[member].problem, result);
            after_member();
          });
      work = {work.subdomain_factorizations + spent.subdomain_factorizations,
              work.subdomain_solves + spent.subdomain_solves,
              work.interface_factorizations + spent.interface_factorizations};
    }
    return work;
  }

 private:
  detail::Case load(const detail::SweepRow& row) {
    std::vector<std::string> overrides = arguments_.overrides;
    for (std::size_t k = 0; k < table_.keys.size(); ++k)
      overrides.push_back(table_.keys[k] + '=' + row.values[k]);
    detail::Case input = console_.load_case(arguments_, overrides, meshes_);
    const Problem& problem = input.problem;
    const std::vector<double> zeros(problem.boundaries.size() + problem.wells.size());
    for (const auto& [column, zero] : detail::sweep_results(
             problem, {.boundary_outflow = zeros, .well_outflow = zeros, .well_pressure = zeros})) {
      if (std::ranges::count(table_.columns, column) == 0) table_.columns.push_back(column);
    }
    for (const detail::Note& note : input.notes) {
      if (noted_.insert(note.text).second) notes_.push_back(note);
    }
    title_ = input.title;
    return input;
  }

  void join_family(detail::Case input, std::size_t row) {
    auto family = std::ranges::find_if(families_, [&](const Family& f) {
      return f.members.mesh == input.mesh && f.layout_key == input.layout_key;
    });
    if (family == families_.end())
      family = families_.insert(family, {{input.mesh, {}}, input.layout_key, {}});
    family->members.members.push_back(
        {std::move(input.problem), input.options, std::move(input.times)});
    family->rows.push_back(row);
  }

  static void fill(detail::SweepRow& row, const Problem& problem, const Result& result) {
    row.status = to_string(result.status);
    std::set<std::string> kinds;
    for (const StepReport& step : result.steps) {
      row.iterations += step.iterations;
      for (const std::string& warning : step.warnings) {
        if (kinds.insert(detail::kind_of_warning(warning)).second) row.warnings.push_back(warning);
      }
    }
    if (result.converged()) row.results = detail::sweep_results(problem, result.steps.back());
  }

  const Arguments& arguments_;
  Console& console_;
  detail::SweepTable table_;
  detail::MeshStore meshes_;
  std::vector<Family> families_;
  std::string title_;
  detail::Notes notes_;
  std::set<std::string> noted_;
};

/// One line for each kind; the report has every warning.
void warn_of_members(const detail::SweepTable& table) {
  std::map<std::string, int> members;
  for (const detail::SweepRow& row : table.rows) {
    for (const std::string& warning : row.warnings) ++members[detail::kind_of_warning(warning)];
  }
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    for (const std::string& warning : table.rows[row].warnings) {
      const int count = std::exchange(members[detail::kind_of_warning(warning)], 0);
      if (count == 0) continue;
      Console::say("warning",
                   fmt::format("member {}{}: {}", row + 1,
                               count > 1 ? fmt::format(" and {} more", count - 1) : "", warning));
    }
  }
}

}  // namespace

ExitStatus sweep_command(const Arguments& arguments) {
  const detail::Stopwatch watch;
  Console console(arguments.quiet);
  Supervisor supervisor(arguments, console);
  Study study(arguments, console);
  const detail::SweepTable& table = study.table();
  detail::Outcome outcome;
  outcome.seconds.mesh = watch.seconds();
  Console::list_notes(study.notes(), "report.html");

  catch_interrupts();
  detail::OutputFolder folder(output_path(
      arguments, arguments.shard.empty()
                     ? "-sweep"
                     : "-sweep-" + std::string(detail::split(arguments.shard, '/')[0])));
  for (const char* name : {"sweep.csv", "summary.json", "report.html"}) folder.check_free(name);
  if (folder.holds("solution.pvd") || folder.holds("checkpoint.bin"))
    detail::fail_at(folder.path().string(), 0,
                    "this folder holds the results of a run; give the sweep another --out");
  const auto write_table = [&] {
    detail::write_file(folder.claim("sweep.csv"), detail::sweep_text(table));
    detail::write_file(folder.claim("summary.json"), detail::sweep_summary_text(table, outcome));
  };
  Runtime runtime = supervisor.runtime();
  if (arguments.trace.empty())
    runtime.after_node = [&](const NodeRun& run) {
      if (run.name == "output")
        console.progress(fmt::format("stepping, after {:.0f} s", watch.seconds()));
    };
  int finished = 0;
  detail::Stopwatch since_table;
  try {
    outcome.work = study.run(runtime, [&] {
      console.progress(fmt::format("{} of {} members done", ++finished, table.rows.size()));
      if (since_table.seconds() < 1) return;
      write_table();
      since_table = {};
    });
  } catch (const std::exception& fault) {
    outcome = {.status = "failed", .message = fault.what()};
    if (finished > 0) write_table();
    throw;
  }

  outcome.seconds.solve = watch.seconds() - outcome.seconds.mesh;
  const auto failed = std::ssize(table.rows) -
                      std::ranges::count(table.rows, "converged", &detail::SweepRow::status);
  const bool interrupted =
      std::ranges::count(table.rows, "cancelled", &detail::SweepRow::status) > 0;
  outcome.status = interrupted ? "interrupted" : failed > 0 ? "diverged" : "converged";
  if (failed > 0)
    outcome.message = fmt::format("{} of {} members did not {}; their rows say so", failed,
                                  table.rows.size(), interrupted ? "finish" : "converge");
  std::ranges::move(supervisor.take_notes(), std::back_inserter(study.notes()));
  detail::write_file(folder.claim("report.html"),
                     detail::sweep_report(study.title(), table, outcome, study.notes()));
  supervisor.write_trace();
  outcome.seconds.total = watch.seconds();
  outcome.seconds.output = outcome.seconds.total - outcome.seconds.solve - outcome.seconds.mesh;
  write_table();
  warn_of_members(table);
  if (failed > 0) Console::say("error", outcome.message);
  console.tell(fmt::format("{} members in {:.2f} s; the table is {}", table.rows.size(),
                           outcome.seconds.total, (folder.path() / "sweep.csv").string()));
  return interrupted ? failure : failed > 0 ? not_converged : done;
}

}  // namespace fracflow::cli
