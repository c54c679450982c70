#include "cli/command_line.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/global_control.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdio>
#include <fracflow/error.hpp>
#include <optional>

#include "cli/commands.hpp"
#include "cli/console.hpp"

namespace fracflow::cli {
namespace {

using Command = ExitStatus (*)(const Arguments&);

void declare_commands(CLI::App& app, Arguments& arguments, Command& chosen) {
  const auto add = [&](const char* name, const char* purpose, Command command) {
    CLI::App* sub =
        app.add_subcommand(name, purpose)->callback([&chosen, command] { chosen = command; });
    sub->add_option("case", arguments.case_file, "The case file")
        ->required()
        ->type_name("CASE.toml");
    sub->add_option("--set", arguments.overrides, "Override a key, like fracture.main.law.beta=10")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    sub->add_option("--threads", arguments.threads, "By default, one for each core")
        ->check(CLI::Range(1, 1024));
    sub->add_flag("--quiet", arguments.quiet, "No progress; warnings and errors only");
    return sub;
  };
  CLI::App* run = add("run", "Solve a case", run_command);
  add("check", "Validate a case, and print what was understood", check_command);
  CLI::App* sweep = add("sweep", "Solve a case for many values of some keys", sweep_command);
  CLI::App* fit = add("fit", "Fit some keys to the case's measurements", fit_command);
  CLI::App* upscale = add("upscale", "Find the domain's equivalent conductivity", upscale_command);
  CLI::App* sensitivity =
      add("sensitivity", "Rank the fractures by what a quantity owes to each", sensitivity_command);
  CLI::App* tune =
      add("tune", "Find the best fixed L_u and L_p, beside the theory's", tune_command);
  add("graph", "Print the flow graph, as Graphviz DOT", graph_command);

  for (CLI::App* sub : {run, sweep, fit, upscale, sensitivity}) {
    const std::string suffix = sub == run ? "" : '-' + sub->get_name();
    sub->add_option("--out", arguments.out,
                    "The folder for results; by default results/CASE" + suffix)
        ->type_name("DIR");
  }
  for (CLI::App* sub : {run, sweep}) {
    sub->add_option("--trace", arguments.trace,
                    "Write each node's thread and times, in Chrome's trace format")
        ->type_name("FILE");
  }
  for (CLI::App* sub : {run, sweep, fit, upscale, sensitivity, tune})
    sub->add_option("--cache", arguments.cache,
                    "Keep factorisations and bases here, and reuse them")
        ->type_name("DIR");
  CLI::Option* resume =
      run->add_flag("--resume", arguments.resume, "Go on from the checkpoint in the output folder");
  run->add_flag("--overwrite", arguments.overwrite,
                "Start again, although the folder holds an unfinished run")
      ->excludes(resume);
  sweep
      ->add_option("--vary", arguments.variations,
                   "A key and its values, or a range like 1..200; several give every combination")
      ->type_name("KEY=V1,V2,...")
      ->required()
      ->allow_extra_args(false);
  sweep->add_flag("--resume", arguments.resume,
                  "Keep the rows that an interrupted sweep left in the output folder");
  sweep->add_option("--shard", arguments.shard, "Run only part K of N, counting from 1")
      ->type_name("K/N");
  sweep->add_option("--join", arguments.shards_to_join, "Take the rows of these shards' folders")
      ->type_name("DIR");
  fit->add_option("--free", arguments.free_keys, "A key to fit, and perhaps its bounds")
      ->type_name("KEY[=LOW:HIGH]")
      ->required()
      ->allow_extra_args(false);
  fit->add_option("--max-iterations", arguments.max_iterations, "By default 100")
      ->check(CLI::Range(0, 100'000));
  sensitivity->add_option("--of", arguments.quantity, "Like outflow.xmax or well_pressure.producer")
      ->type_name("QUANTITY")
      ->required();
  upscale->add_option("--gradients", arguments.gradients, "Those at which to find the flux too")
      ->type_name("G1,G2,...")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check([](const std::string& text) -> std::string {
        const bool is_bare = CLI::Number(text).empty();
        return is_bare ? "" : "'" + text + "' is no bare number; give Pa/m, or in heads m/m";
      });
}

ExitStatus run_guarded(Command command, const Arguments& arguments) {
  try {
    std::optional<tbb::global_control> threads;
    if (arguments.threads > 0)
      threads.emplace(tbb::global_control::max_allowed_parallelism, arguments.threads);
    return command(arguments);
  } catch (const InputError& fault) {
    Console::say("error", fault.what());
    return bad_input;
  } catch (const std::bad_alloc&) {
    Console::say("error", "out of memory; use a coarser mesh, or fewer distinct step sizes");
  } catch (const std::exception& fault) {
    Console::say("error", fault.what());
  }
  return failure;
}

}  // namespace

int run_command_line(int argc, char** argv) {
  CLI::App app("Flow in fractured rock, with non-linear laws in the fractures.", "fracflow");
  app.set_version_flag("--version", "fracflow " FRACFLOW_VERSION);
  app.footer("Exit status: 0 done, 2 bad input, 3 not converged, 1 anything else.");
  app.require_subcommand(0, 1);
  Arguments arguments;
  Command command = nullptr;
  declare_commands(app, arguments, command);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& fault) {
    return app.exit(fault) == 0 ? done : bad_input;
  }
  if (command != nullptr) return run_guarded(command, arguments);
  std::fputs(app.help().c_str(), stderr);
  return bad_input;
}

}  // namespace fracflow::cli
