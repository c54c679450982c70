#pragma once

#include <string>
#include <vector>

namespace fracflow::cli {

enum ExitStatus { done = 0, failure = 1, bad_input = 2, not_converged = 3 };

struct Arguments {
  std::string case_file;
  std::vector<std::string> overrides;
  int threads = 0;
  bool quiet = false;
  std::string out;
  std::string cache;
  std::string trace;
  bool resume = false;
  bool overwrite = false;
  std::vector<std::string> variations;
  std::string shard;
  std::vector<std::string> shards_to_join;
  std::vector<std::string> free_keys;
  int max_iterations = 100;
  std::vector<double> gradients;
  std::string quantity;
};

/// They throw InputError for bad input.
ExitStatus run_command(const Arguments& arguments);
ExitStatus check_command(const Arguments& arguments);
ExitStatus sweep_command(const Arguments& arguments);
ExitStatus fit_command(const Arguments& arguments);
ExitStatus upscale_command(const Arguments& arguments);
ExitStatus sensitivity_command(const Arguments& arguments);
ExitStatus tune_command(const Arguments& arguments);
ExitStatus graph_command(const Arguments& arguments);

}  // namespace fracflow::cli
