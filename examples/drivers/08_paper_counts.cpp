// Our iteration counts beside those published for arXiv:1906.05831, and the subdomain solves that
// the flux basis saves.
//   build/examples/08_paper_counts

#include <fmt/format.h>

#include <algorithm>

#include "examples/paper/published_counts.hpp"

namespace {

std::string listed(const std::vector<int>& counts) {
  std::string text;
  for (const int count : counts) text += fmt::format("{:3}", count);
  return text;
}

}  // namespace

int main() {
  using namespace fracflow;
  bool all_close = true;
  for (const Scheme scheme : {Scheme::moldd, Scheme::itldd}) {
    fmt::print("\n{:<25}{:<26}{}\n", scheme == Scheme::moldd ? "MoLDD" : "ItLDD", " ours",
               " published");
    for (const paper::Row& row : paper::published_rows()) {
      const std::vector<int> ours =
          paper::iterations(row.setup.run(paper::options(scheme, row.L_u, row.L_p)));
      const std::vector<int>& published = scheme == Scheme::moldd ? row.moldd : row.itldd;
      all_close = all_close && std::ranges::equal(ours, published, [](int a, int b) {
                    return std::abs(a - b) <= 1;
                  });
      fmt::print("{:<25}{:<25} {}\n", row.name, listed(ours), listed(published));
    }
    Options options = paper::options(scheme);
    options.subdomains = 2;
    const paper::Case setup{.n = 32, .steps = 16};
    const Work with_basis = setup.run(options).work;
    options.rock_operator = Operator::matrix_free;
    fmt::print("Subdomain solves in 16 steps at h = 1/32: {} with the basis, {} matrix-free\n",
               with_basis.subdomain_solves, setup.run(options).work.subdomain_solves);
  }
  return all_close ? 0 : 1;
}
