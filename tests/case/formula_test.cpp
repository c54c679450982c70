#include <cmath>

#include "support/program.hpp"

namespace test {
namespace {

double formula_at(const std::string& formula, double x) {
  const Scratch folder;
  const detail::CaseInput input = detail::load_case(
      folder.write("case.toml", fmt::format("mesh = {{ box = [[0, 0], [1, 1]], cells = [1, 1] }}\n"
                                            "rock = [{{ conductivity = 1 }}]\n"
                                            "boundary = [{{ on = 'all', pressure = '{}' }}]\n",
                                            formula)));
  return input.problem.boundaries[0].value({{x, 0, 0}});
}

}  // namespace

TEST_CASE("a formula's functions keep their digits near 0, and far from it") {
  // Each is x, to second order.
  for (const char* name : {"sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh"}) {
    for (const double x : {1e-9, -1e-13, 1e-200})
      CHECK_MESSAGE(formula_at(fmt::format("{}(x)", name), x) == near(x, 1e-15), name);
  }
  CHECK(formula_at("asinh(1e-13)", 0) == near(1e-13, 1e-15));
  const double small = std::exp2(-30);
  CHECK(formula_at("acosh(1 + x)", small) == near(std::sqrt(2 * small) * (1 - small / 12), 1e-14));
  CHECK(formula_at("asinh(x)", -1e9) == near(-std::log(2e9), 1e-15));
  CHECK(formula_at("asinh(x) + acosh(x)", 1e200) == near(2 * std::log(2e200), 1e-15));
}

TEST_CASE("in a formula all but 0 is true, in constants as in variables") {
  for (const double a : {0.0, 0.5, -1e-9, 1e30}) {
    for (const double b : {0.0, 0.25, 1.0}) {
      for (const std::string& left : {fmt::format("{}", a), std::string("x")}) {
        INFO(left, " and ", b, " at ", a);
        CHECK(formula_at(fmt::format("{} && {}", left, b), a) == (a != 0 && b != 0 ? 1 : 0));
        CHECK(formula_at(fmt::format("{}||{}", b, left), a) == (a != 0 || b != 0 ? 1 : 0));
        CHECK(formula_at(fmt::format("{} ? 3 : 4", left), a) == (a != 0 ? 3 : 4));
      }
    }
  }
  CHECK(formula_at("0.5 || 0.5 && 0", 0) == 1);
  CHECK(formula_at("0 && 0.5 || x < 2 && 1/4 ? 7 : 8", 1) == 7);
  CHECK(formula_at("2 * (0.5 && 1) + max(0.1 || 0, x)", 0.5) == 3);
  check_refused([] { formula_at("x && TRUE", 0); }, {"case.toml:3", "position 5"});
}

}  // namespace test
