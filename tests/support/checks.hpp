#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <fracflow/fracflow.hpp>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "store/file.hpp"

namespace test {

using namespace fracflow;

inline constexpr std::array all_shapes{Shape::triangle, Shape::rectangle, Shape::tetrahedron,
                                       Shape::brick};

/// Equal to a relative tolerance, with no absolute part.
inline doctest::Approx near(double value, double tolerance) {
  return doctest::Approx(value).epsilon(tolerance).scale(0);
}

/// max |a − b| / max |b|
double relative_difference(std::span<const double> a, std::span<const double> b);
/// The greatest over the pressures and fluxes of rock and fractures.
double relative_difference(const Solution& a, const Solution& b);

int most_iterations(const Result& result);
double worst_imbalance(const Result& result);

bool contains(std::string_view text, std::string_view part);
/// Checks that `action` throws an InputError whose message has each of `parts`.
void check_refused(const std::function<void()>& action,
                   std::initializer_list<std::string_view> parts);

struct Scratch : fracflow::detail::TemporaryFolder {
  /// Returns the file's path.
  std::filesystem::path write(std::string_view name, std::string_view text) const;
};

}  // namespace test
