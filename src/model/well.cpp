#include "model/well.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>

#include "model/checked_field.hpp"

namespace fracflow::detail {
namespace {

std::vector<PathLeg> legs_of(const std::vector<Point>& path) {
  std::vector<PathLeg> legs;
  double depth = 0;
  for (std::size_t k = 1; k < path.size(); ++k) {
    const double length = norm(path[k] - path[k - 1]);
    if (length > 0) legs.push_back({path[k - 1], path[k], depth, depth + length});
    depth += length;
  }
  return legs;
}

std::vector<std::array<double, 2>> sorted_intervals(const Well& well) {
  std::vector<std::array<double, 2>> open = well.open;
  std::ranges::sort(open);
  return open;
}

void check_numbers(const Well& well) {
  const auto check = [&](const char* key, std::optional<double> value, Range range) {
    if (value && !in_range(*value, range))
      refuse(well, fmt::format("has the {} {}; give {}", key, *value, describe(range)));
  };
  const bool is_bare = well.kind == Well::Kind::rate && well.path.empty() && well.skin == 0 &&
                       well.storage == 0 && well.loss == 0 && !well.min_pressure &&
                       !well.max_pressure;
  check("radius", well.radius, is_bare ? Range::non_negative : Range::positive);
  check("skin", well.skin, Range::finite);
  check("storage", well.storage, Range::non_negative);
  check("loss", well.loss, Range::non_negative);
  check("min_pressure", well.min_pressure, Range::finite);
  check("max_pressure", well.max_pressure, Range::finite);
  check("max_rate", well.max_rate, Range::positive);
  check("initial pressure", well.initial, Range::finite);
  if (well.initial && well.storage == 0)
    refuse(well, "has an initial pressure, but no storage to hold it; give it storage");
}

void check_limits(const Well& well) {
  if (well.min_pressure && well.max_pressure && *well.min_pressure >= *well.max_pressure) {
    refuse(well, fmt::format("has the min_pressure {}, which is not below its max_pressure {}; "
                             "lower the one or raise the other",
                             *well.min_pressure, *well.max_pressure));
  }
  if (well.kind == Well::Kind::pressure && (well.min_pressure || well.max_pressure))
    refuse(well, "has a pressure and a limit to it; give it a rate, or limit it with max_rate");
  if (well.kind == Well::Kind::rate && well.max_rate) {
    refuse(well,
           "has a rate and a limit to it; give it a pressure, or limit it with min_pressure or "
           "max_pressure");
  }
}

void check_path(const Well& well, int dimension) {
  if (dimension == 2) refuse(well, "has a path, but the mesh is 2D; give it one point, with `at`");
  const std::vector<PathLeg> legs = legs_of(well.path);
  const auto is_finite = [](const Point& x) { return std::isfinite(norm(x)); };
  if (legs.empty() || !std::ranges::all_of(well.path, is_finite))
    refuse(well, "has a path without a length; give two or more different, finite points");
  const double length = legs.back().bottom;
  double reached = 0;
  for (const auto& [top, bottom] : sorted_intervals(well)) {
    // The length of a bent path is seldom known to more digits.
    if (!(top >= 0 && top < std::min(bottom, length) && bottom <= 1.001 * length)) {
      refuse(well, fmt::format("is open from {} to {}; give two increasing lengths along its "
                               "path, from 0 to {:.6g}",
                               top, bottom, length));
    }
    if (top < reached) {
      refuse(well, fmt::format("has two open intervals that overlap from {} to {}; join them", top,
                               std::min(bottom, reached)));
    }
    reached = bottom;
  }
}

}  // namespace

std::vector<PathLeg> legs_between(std::span<const PathLeg> legs, double top, double bottom) {
  std::vector<PathLeg> parts;
  for (const PathLeg& leg : legs) {
    const double from = std::max(top, leg.top);
    const double to = std::min(bottom, leg.bottom);
    const double length = leg.bottom - leg.top;
    if (to - from > 1e-9 * length) {
      parts.push_back(
          {leg.at((from - leg.top) / length), leg.at((to - leg.top) / length), from, to});
    }
  }
  return parts;
}

std::vector<PathLeg> open_legs(const Well& well) {
  if (well.path.empty()) return {{well.at, well.at}};
  std::vector<PathLeg> whole = legs_of(well.path);
  if (well.open.empty()) return whole;
  std::vector<PathLeg> open;
  for (const auto& [top, bottom] : sorted_intervals(well))
    std::ranges::copy(legs_between(whole, top, bottom), std::back_inserter(open));
  if (open.empty()) refuse(well, "is open over no length; widen its open intervals");
  return open;
}

double distance_to_legs(const Point& x, std::span<const PathLeg> legs) {
  double least = Box::far;
  for (const PathLeg& leg : legs) least = std::min(least, distance_to_segment(x, leg.from, leg.to));
  return least;
}

bool is_open_to(const Well& well, Medium medium) {
  return well.in == medium || well.in_both.value_or(!well.path.empty());
}

void check_well(const Well& well, int dimension) {
  check_numbers(well);
  check_limits(well);
  if (!well.path.empty()) return check_path(well, dimension);
  if (!well.open.empty()) refuse(well, "has open intervals, but no path; give one, or remove them");
}

void refuse(const Well& well, std::string_view fault) {
  throw InputError(fmt::format("{} {}", describe(well), fault), Place::of(well.origin));
}

std::string describe(const Well& well) {
  return located(well.origin, fmt::format("well '{}'", well.name));
}

}  // namespace fracflow::detail
