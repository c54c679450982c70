#include "support/checks.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "store/file.hpp"

namespace test {

double relative_difference(std::span<const double> a, std::span<const double> b) {
  REQUIRE(a.size() == b.size());
  double difference = 0;
  double size = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    if (std::isnan(a[k] - b[k])) return HUGE_VAL;
    difference = std::max(difference, std::abs(a[k] - b[k]));
    size = std::max(size, std::abs(b[k]));
  }
  return difference == 0 ? 0 : difference / size;
}

double relative_difference(const Solution& a, const Solution& b) {
  return std::max({relative_difference(a.pressure(), b.pressure()),
                   relative_difference(a.face_flux(), b.face_flux()),
                   relative_difference(a.fracture_pressure(), b.fracture_pressure()),
                   relative_difference(a.fracture_face_flux(), b.fracture_face_flux())});
}

int most_iterations(const Result& result) {
  return std::ranges::max(result.steps, {}, &StepReport::iterations).iterations;
}

double worst_imbalance(const Result& result) {
  return std::ranges::max(result.steps, {}, &StepReport::mass_imbalance).mass_imbalance;
}

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

void check_refused(const std::function<void()>& action,
                   std::initializer_list<std::string_view> parts) {
  std::string message = "nothing was refused";
  try {
    action();
  } catch (const InputError& error) {
    message = error.what();
  }
  for (const std::string_view part : parts)
    CHECK_MESSAGE(contains(message, part), message, " | lacks: ", std::string(part));
}

std::filesystem::path Scratch::write(std::string_view name, std::string_view text) const {
  std::filesystem::create_directories((*this / name).parent_path());
  detail::write_file(*this / name, text);
  return *this / name;
}

}  // namespace test
