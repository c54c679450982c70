#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <fracflow/cases/inspect.hpp>
#include <optional>

#include "discretisation/clusters.hpp"
#include "formats/words.hpp"
#include "linalg/vector.hpp"
#include "mesh/point.hpp"
#include "model/well.hpp"
#include "results/network_survey.hpp"

namespace fracflow {
namespace detail {
namespace {

/// "2", or "1 to 5"
std::string range_text(const Inspection::Range& range) {
  const std::string from = fmt::format("{:.4g}", range.low);
  const std::string to = fmt::format("{:.4g}", range.high);
  return from == to ? from : from + " to " + to;
}

Inspection::Range hull_of(const Inspection::Range& a, const Inspection::Range& b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

class InspectionText {
 public:
  explicit InspectionText(const Inspection& found)
      : found_(found), input_(CaseInput::of(found.input)), problem_(input_.problem) {}

  std::string write() && {
    describe_rock();
    describe_fractures();
    describe_network();
    describe_conditions();
    describe_controls();
    return std::move(text_);
  }

 private:
  void line(std::string_view name, std::string_view text) {
    text_ += fmt::format("{:<12}{}\n", name, text);
  }

  void describe_rock() {
    constexpr std::array shapes{"", "", "triangles", "rectangles", "tetrahedra", "bricks"};
    const Mesh& mesh = *input_.mesh;
    line("mesh", fmt::format("{}, from {} to {}",
                             mesh.cells.empty() ? "fractures only"
                                                : fmt::format("{} {}", mesh.cell_count(),
                                                              shapes[static_cast<int>(mesh.shape)]),
                             to_text(found_.low, mesh.dimension()),
                             to_text(found_.high, mesh.dimension())));
    if (found_.sizes.rock_cells == 0)
      return line("rock", "none that conducts: the fractures are solved alone");
    const int impermeable = mesh.cell_count() - found_.sizes.rock_cells;
    line("rock",
         fmt::format(
             "conductivity {} along x, storage {}{}", range_text(found_.conductivity),
             range_text(found_.storage),
             impermeable == 0 ? "" : fmt::format("; {} cells are impermeable", impermeable)));
  }

  /// Of the fractures in [from, to) together.
  [[nodiscard]] std::string coefficients_of(int from, int to) const {
    constexpr std::array law_names{"Darcy", "Forchheimer", "Cross", "power", "Carreau", "formula"};
    Inspection::FractureFacts all;
    Law::Kind kind = Law::Kind::darcy;
    bool one_law = true;
    for (int f = from; f < to; ++f) {
      const Inspection::FractureFacts& own = found_.fractures[f];
      if (own.cells == 0) continue;
      const Law::Kind own_kind = problem_.fractures[f].coefficients.law.kind();
      one_law = one_law && (all.cells == 0 || own_kind == kind);
      kind = own_kind;
      all = all.cells == 0
                ? own
                : Inspection::FractureFacts{
                      all.cells + own.cells, hull_of(all.transmissivity, own.transmissivity),
                      hull_of(all.exchange, own.exchange), hull_of(all.beta, own.beta)};
    }
    if (all.cells == 0) return "isolated, and left out";
    const bool has_beta = one_law && (kind == Law::Kind::forchheimer || kind == Law::Kind::power);
    return fmt::format(
        "{} cells, transmissivity {}, exchange {}, {}{}", all.cells, range_text(all.transmissivity),
        range_text(all.exchange),
        one_law ? fmt::format("{} law", law_names[static_cast<int>(kind)]) : "several laws",
        has_beta ? " with beta " + range_text(all.beta) : "");
  }

  /// A long list is cut short, and one line gives the ranges of the rest.
  void describe_fractures() {
    const int count = count_of(found_.fractures);
    line("fractures", fmt::format("{}, with {} cells and {} intersection cells", count,
                                  found_.sizes.fracture_cells, found_.sizes.intersections));
    const int listed = count <= 100 ? count : 10;
    for (int f = 0; f < listed; ++f)
      line("",
           fmt::format("{}: {}", in_quotes(problem_.fractures[f].name), coefficients_of(f, f + 1)));
    if (listed < count)
      line("", fmt::format("the other {}: {}", count - listed, coefficients_of(listed, count)));
  }

  void describe_network() {
    const NetworkSurvey& network = found_.network;
    if (network.clusters == 0) return;
    const int dimension = input_.frame.dimension;
    const char* measure = dimension == 2 ? "length" : "area";
    line("network", fmt::format("{} {:.6g}, of which {:.6g} is meshed; intensity {} {:.4g}",
                                measure, network.size, network.meshed_size,
                                dimension == 2 ? "P21" : "P32", network.intensity));
    line("clusters",
         fmt::format("{}, the largest with {:.3g} % of the {}{}", network.clusters,
                     100 * network.largest_share, measure,
                     network.clusters_left_out > 0
                         ? fmt::format("; {} left out as isolated", network.clusters_left_out)
                         : ""));
    line("connects", connections_text(network, problem_));
    line("", "sides of the box: " + joins_text(network.joined_sides, false));
  }

  void describe_conditions() {
    constexpr std::array kinds{"pressure", "flux", "rate"};
    for (std::size_t b = 0; b < found_.boundaries.size(); ++b) {
      const Boundary& boundary = problem_.boundaries[b];
      line("boundary", fmt::format("{}: a {} on {} faces and {} fracture ends",
                                   in_quotes(boundary.name), kinds[static_cast<int>(boundary.kind)],
                                   found_.boundaries[b].faces, found_.boundaries[b].fracture_ends));
    }
    for (std::size_t w = 0; w < found_.wells.size(); ++w) {
      const Well& well = problem_.wells[w];
      line("well", fmt::format("{}: a {} {}, in {}", in_quotes(well.name),
                               well.kind == Well::Kind::rate ? "rate" : "pressure", course_of(well),
                               ground_of(found_.wells[w])));
    }
    for (const Probe& probe : input_.probes)
      line("probe", fmt::format("{}: {} points", in_quotes(probe.name), probe.points.size()));
  }

  [[nodiscard]] std::string course_of(const Well& well) const {
    if (well.path.empty()) return "at " + to_text(well.at, input_.mesh->dimension());
    const std::vector<PathLeg> legs = open_legs(well);
    return fmt::format("from {} to {}", to_text(legs.front().from, 3), to_text(legs.back().to, 3));
  }

  [[nodiscard]] std::string ground_of(const Inspection::WellFacts& well) const {
    if (well.fractures.empty()) return "the rock";
    return fmt::format("{}fracture{} {}", well.meets_rock ? "the rock and " : "",
                       well.fractures.size() > 1 ? "s" : "", first_names(problem_, well.fractures));
  }

  [[nodiscard]] std::string steps_text() const {
    const TimeOptions& time = input_.options.time;
    return fmt::format(
        "{} steps to {:.6g}{}{}{}",
        time.automatic ? "automatic" : std::to_string(input_.times.size()), input_.times.back(),
        time.automatic && time.first_time > 0
            ? fmt::format(", accurate to {} from {:.6g} on", time.tolerance, time.first_time)
            : "",
        time.order > 0 ? fmt::format(", of order {}", time.order) : "",
        time.steady_start  ? ", from the steady state"
        : time.steady_flow ? ", in a steady flow"
                           : "");
  }

  void describe_transport() {
    const auto name_of = [](TransportScheme scheme) {
      return scheme == TransportScheme::sharp ? "sharp" : "upwind";
    };
    if (const std::optional<TracerTransport>& tracer = problem_.tracer) {
      line("tracer",
           fmt::format("{} scheme, diffusion {}, dispersivity {} and {}, half life {}",
                       name_of(tracer->scheme), tracer->diffusion, tracer->dispersivity[0],
                       tracer->dispersivity[1], tracer->half_life));
    }
    if (const std::optional<HeatTransport>& heat = problem_.heat) {
      line("heat", fmt::format("{} scheme, the fluid's heat capacity {:.6g}", name_of(heat->scheme),
                               heat->fluid_heat_capacity));
    }
  }

  void describe_controls() {
    constexpr std::array schemes{"MoLDD", "ItLDD", "Newton"};
    describe_transport();
    line("time", input_.is_transient() ? steps_text() : "steady");
    const Options& options = input_.options;
    const auto shown = [](const std::optional<double>& L) {
      return L ? fmt::format("{}", *L) : "auto";
    };
    line("solver",
         fmt::format("{}, L_u {}, L_p {}, tolerance {}", schemes[static_cast<int>(options.scheme)],
                     shown(options.L_u), shown(options.L_p), options.tolerance));
    const Sizes& sizes = found_.sizes;
    line("sizes", fmt::format("{} subdomains, {} interface unknowns{}", sizes.subdomains,
                              sizes.interface_unknowns,
                              sizes.cuts == Cuts::iterated ? "; the cuts are iterated on" : ""));
    line("memory", fmt::format("about {:.0f} MB", static_cast<double>(sizes.bytes) / 1e6));
  }

  const Inspection& found_;
  const CaseInput& input_;
  const Problem& problem_;
  std::string text_;
};

}  // namespace
}  // namespace detail

std::string to_string(const Inspection& found) { return detail::InspectionText(found).write(); }

}  // namespace fracflow
