/// libFuzzer's entry: scripts/fuzz.sh names the parser in FRACFLOW_PARSER.

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "support/parsers.hpp"

namespace {

const test::Parser& chosen_parser() {
  static const std::vector<test::Parser> parsers = test::all_parsers();
  const char* name = std::getenv("FRACFLOW_PARSER");
  return parsers.at(std::ranges::find(parsers, name != nullptr ? name : "", &test::Parser::name) -
                    parsers.begin());
}

}  // namespace

/// Puts the seeds in the corpus, which is the first argument.
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  for (std::size_t k = 0; *argc > 1 && k < chosen_parser().seeds.size(); ++k) {
    std::ofstream(std::string((*argv)[1]) + "/seed-" + std::to_string(k))
        << chosen_parser().seeds[k];
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  try {
    chosen_parser().parse({data, size});
  } catch (const fracflow::InputError&) {
    // A refusal is a right answer.
  } catch (const fracflow::detail::BadRecord&) {
  }
  return 0;
}
