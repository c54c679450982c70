#include "results/network_survey.hpp"

#include <fmt/format.h>

#include <set>

#include "formats/words.hpp"
#include "stepping/fields.hpp"

namespace fracflow::detail {
namespace {

using NameSet = std::set<std::string>;

double domain_measure(const Domain& domain) {
  const Mesh& mesh = *domain.mesh;
  double measure = mesh.cells.empty() ? 1 : 0;
  for (int a = 0; a < mesh.dimension() && mesh.cells.empty(); ++a)
    measure *= domain.box.high[a] - domain.box.low[a];
  for (int cell = 0, count = mesh.cell_count(); cell < count; ++cell) measure += mesh.measure(cell);
  return measure;
}

NameSet names_of_sides(const std::bitset<6>& sides, const Frame& frame) {
  NameSet names;
  for (int side = 0; side < 6; ++side) {
    if (sides[side])
      names.insert("xyz"[frame.axes[side / 2]] + std::string(side % 2 == 0 ? "min" : "max"));
  }
  return names;
}

/// Those of two or more names that no other includes.
std::vector<NetworkSurvey::Names> widest_of(const std::set<NameSet>& sets) {
  std::vector<NetworkSurvey::Names> widest;
  for (const NameSet& names : sets) {
    const auto includes = [&](const NameSet& other) { return std::ranges::includes(other, names); };
    if (names.size() > 1 && std::ranges::count_if(sets, includes) == 1)
      widest.emplace_back(names.begin(), names.end());
  }
  std::ranges::stable_sort(widest,
                           [](const auto& a, const auto& b) { return a.size() > b.size(); });
  return widest;
}

}  // namespace

NetworkSurvey survey_network(const CaseInput& input, const Solution& solution) {
  NetworkSurvey survey;
  if (input.problem.fractures.empty()) return survey;
  const Domain& domain = Fields::of(solution).domain();
  for (const FractureFace& face : domain.faces.on_fractures)
    survey.meshed_size +=
        measure_of(domain.mesh->nodes, face.nodes, face_shape(domain.mesh->shape));
  survey.size = input.generated ? input.generated->network_size : survey.meshed_size;
  survey.intensity = survey.size / domain_measure(domain);

  const std::vector<Cluster>& left_out = domain.left_out.clusters;
  survey.clusters_left_out = count_of(left_out);
  for (const int f : fractures_in(left_out))
    survey.left_out.push_back(input.problem.fractures[f].name);

  WellsInClusters all(domain, input.problem);
  std::vector<Cluster>& clusters = all.clusters;
  clusters.insert(clusters.end(), left_out.begin(), left_out.end());
  all.wells.resize(clusters.size());
  survey.clusters = count_of(clusters);
  std::set<NameSet> boundaries;
  std::set<NameSet> sides;
  for (int c = 0; c < survey.clusters; ++c) {
    const Cluster& cluster = clusters[c];
    survey.largest_share = std::max(survey.largest_share, cluster.size / survey.meshed_size);
    NameSet names;
    for (const int b : cluster.boundaries) names.insert(input.problem.boundaries[b].name);
    for (const int w : all.wells[c]) names.insert(input.problem.wells[w].name);
    boundaries.insert(std::move(names));
    sides.insert(names_of_sides(cluster.sides, input.frame));
  }
  survey.joined_boundaries = widest_of(boundaries);
  survey.joined_sides = widest_of(sides);
  return survey;
}

std::string joins_text(const std::vector<NetworkSurvey::Names>& joins, bool quoted) {
  constexpr std::size_t most_listed = 4;
  std::string text;
  for (std::size_t j = 0; j < std::min(joins.size(), most_listed); ++j) {
    for (std::size_t k = 0; k < joins[j].size(); ++k) {
      text += k + 1 == joins[j].size() ? " and "
              : k > 0                  ? ", "
              : j > 0                  ? "; another joins "
                                       : "a cluster joins ";
      text += quoted ? in_quotes(joins[j][k]) : joins[j][k];
    }
  }
  if (joins.size() > most_listed) text += fmt::format("; and {} more", joins.size() - most_listed);
  return text.empty() ? "no cluster joins two" : text;
}

std::string connections_text(const NetworkSurvey& network, const Problem& problem) {
  const bool has_wells = std::ranges::any_of(
      problem.wells, [](const Well& well) { return is_open_to(well, Medium::fracture); });
  return (has_wells ? "boundaries and wells: " : "boundaries: ") +
         joins_text(network.joined_boundaries, true);
}

}  // namespace fracflow::detail
