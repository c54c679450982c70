#include <fmt/format.h>

#include <numbers>

#include "case/reading.hpp"
#include "formats/limits.hpp"
#include "network/random_network.hpp"
#include "network/random_numbers.hpp"

namespace fracflow::detail {
namespace {

double number_between(const Setting& setting, double least, double most, std::string_view what) {
  const double number = setting.number();
  if (number < least || number > most)
    setting.refuse(fmt::format("give {}, from {} to {}", what, least, most));
  return number;
}

void read_lognormal(const Setting& table, RandomNetwork& recipe) {
  table.forbid({"exponent"},
               "this is for a power law, and median and sigma for a lognormal one; remove either");
  if (!table["median"])
    table["median"].refuse("sigma makes the lengths lognormal, so give their median too");
  if (!table["sigma"]) {
    table["sigma"].refuse(
        "median makes the lengths lognormal, so give the standard deviation of their natural "
        "logarithm too, like 0.5; for one length, use length");
  }
  const double median = table["median"].positive();
  const double sigma = number_between(table["sigma"], 1e-6, 5,
                                      "the standard deviation of the logarithm of the length");
  recipe.lognormal = {median, sigma};
  if (!table["length"]) {
    recipe.shortest = 0;
    recipe.longest = Box::far;
  }
  const auto share_below = [&](double length) {
    return normal_share(std::log(length / median) / sigma);
  };
  if (share_below(recipe.longest) - share_below(recipe.shortest) < 1e-6)
    table["length"].refuse(
        "hardly any of the lognormal law lies between these; widen them, or remove them");
}

void read_lengths(const Reading& reading, const Setting& table, RandomNetwork& recipe) {
  recipe.shortest = reading.box.diameter() / 10;
  recipe.longest = reading.box.diameter() / 2;
  if (table["length"]) {
    const std::vector<Setting> lengths = table["length"].items();
    if (lengths.empty() || lengths.size() > 2)
      table["length"].refuse("give a length, or [shortest, longest]");
    recipe.shortest = lengths.front().positive();
    recipe.longest = lengths.back().positive();
  }
  if (table["median"] || table["sigma"]) return read_lognormal(table, recipe);
  if (!table["exponent"]) return;
  recipe.exponent = number_between(table["exponent"], 0, 20, "the a of a density like length^-a");
  if (recipe.shortest > recipe.longest) table["length"].refuse("give the shortest first");
}

/// A 2D domain is a map if there is a dip direction, and else an upright section.
Point pole_of(const Setting& table, int dimension) {
  constexpr double degree = std::numbers::pi / 180;
  const bool is_section = dimension == 2 && !table["dip_direction"];
  const double dip = table["dip"] ? degree * number_between(table["dip"], is_section ? -90 : 0, 90,
                                                            "degrees below the horizontal")
                                  : 90 * degree;
  if (is_section) return {std::sin(dip), std::cos(dip), 0};
  if (dip == 0 && dimension == 2)
    table["dip"].refuse(
        "a level fracture has no trace on a map; for a section, remove dip_direction");
  if (dip == 0 && !table["dip_direction"]) return {0, 0, 1};
  if (!table["dip_direction"]) {
    table["dip_direction"].refuse(
        "in 3D a dip alone does not fix a plane, so give the direction in which it descends, in "
        "degrees clockwise from north (+y)");
  }
  const double azimuth =
      degree * number_between(table["dip_direction"], -360, 360, "degrees clockwise from north");
  return {std::sin(dip) * std::sin(azimuth), std::sin(dip) * std::cos(azimuth), std::cos(dip)};
}

void read_orientations(const Setting& table, int dimension, RandomNetwork& recipe) {
  if (!table["dip"] && !table["dip_direction"]) {
    table.forbid({"kappa"}, "this is the scatter about dip and dip_direction; give them");
    for (const Setting& strike : table["strikes"].items())
      recipe.strikes.push_back(strike.number());
    if (table["spread"]) recipe.spread = table["spread"].number();
    return;
  }
  table.forbid({"strikes", "spread"}, "dip, dip_direction and kappa take its place; remove it");
  recipe.fisher = {pole_of(table, dimension)};
  if (table["kappa"])
    recipe.fisher->kappa = number_between(table["kappa"], 0, 1e12, "Fisher's concentration");
}

int given_seed(const Setting& set) { return set["seed"] ? set["seed"].whole(0) : 1; }

std::uint64_t earlier_sets_with_its_seed(const Reading& reading, const Setting& table) {
  std::uint64_t earlier = 0;
  for (const Setting& entry : reading.root["fracture"].items()) {
    const Setting set = entry["random"];
    if (!set) continue;
    if (&set.value() == &table.value()) break;
    if (given_seed(set) == given_seed(table)) ++earlier;
  }
  return earlier;
}

/// Sets with one seed would have the same centres. Those with none of these keys always had, and
/// keep their fractures.
bool repeats_centres(const Reading& reading, const Setting& table) {
  constexpr std::array keys{"intensity", "exponent", "median", "dip", "dip_direction"};
  return !reading.root["seed"] &&
         std::ranges::none_of(keys, [&](const char* key) { return static_cast<bool>(table[key]); });
}

}  // namespace

std::uint64_t seed_of(const Reading& reading, const Setting& table) {
  if (repeats_centres(reading, table)) return given_seed(table);
  const std::uint64_t own = (earlier_sets_with_its_seed(reading, table) << 32) + given_seed(table);
  // The multiples of 2⁶⁴ over the golden ratio lie far apart.
  const Setting common = reading.root["seed"];
  return common ? own + 0x9e3779b97f4a7c15 * (std::uint64_t{1} + common.whole(0)) : own;
}

FractureMap read_random(const Reading& reading, const Setting& table) {
  table.forbid({"strike"},
               "give dip_direction, which is the strike plus 90 by the right-hand rule, in degrees "
               "clockwise from north (+y)");
  table.allow({"count", "intensity", "seed", "length", "exponent", "median", "sigma", "strikes",
               "spread", "dip", "dip_direction", "kappa"});
  const int dimension = reading.frame().dimension;
  RandomNetwork recipe;
  recipe.seed = seed_of(reading, table);
  if (repeats_centres(reading, table) && earlier_sets_with_its_seed(reading, table) > 0) {
    reading.result.notes.emplace_back(
        Note::Kind::warning,
        fmt::format("{}: this set has the seed {} of an earlier one, and so repeats its centres; "
                    "give it another, or put seed at the top of the case, and vary that",
                    table.origin(), recipe.seed),
        Place::of(table.place()));
  }
  read_lengths(reading, table, recipe);
  read_orientations(table, dimension, recipe);
  if (table.one_of({"count", "intensity"}) == "count") {
    recipe.count = table["count"].whole(1, limits::fractures);
    return generate_network(recipe, reading.box, dimension);
  }
  const Setting intensity = table["intensity"];
  if (reading.file_mesh)
    intensity.refuse(
        "random fractures do not lie on the faces of a mesh file; give mesh.box and mesh.size");
  FractureMap fractures = generate_to_intensity(recipe, intensity.positive(), reading.box,
                                                reading.outline, limits::fractures);
  if (fractures.empty()) {
    intensity.refuse(fmt::format("this takes more than {} fractures; lower it, or make them longer",
                                 limits::fractures));
  }
  return fractures;
}

}  // namespace fracflow::detail
