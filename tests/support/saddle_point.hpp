#pragma once

#include <fracflow/fracflow.hpp>
#include <vector>

namespace test {

struct MixedSolution {
  std::vector<double> pressure;
  std::vector<double> face_flux;
  std::vector<double> fracture_pressure;
  std::vector<double> fracture_face_flux;
};

/// The oracle: the whole problem in mixed form, with no hybridisation and no subdomains, its mass
/// matrices by quadrature, solved by Picard's iteration and UMFPACK. It shares no numerics with
/// the library. It knows pressure and flux boundaries on the box's sides, fractures without
/// apertures whose cells (`fracture_mesh`) are faces of the rock, and laws given as Law::custom.
MixedSolution solve_saddle_point(const fracflow::Mesh& mesh, const fracflow::Mesh& fracture_mesh,
                                 const fracflow::Problem& problem,
                                 const std::vector<double>& times);

}  // namespace test
