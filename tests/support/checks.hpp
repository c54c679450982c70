#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <fracflow/fracflow.hpp>
#include <functional>
#include <span>
#include <string>
#include <string_view>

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

/// A new folder, which is removed with its contents.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Returns the file's path.
  std::filesystem::path write(std::string_view name, std::string_view text) const;

 private:
  std::filesystem::path path_;
};

}  // namespace test
