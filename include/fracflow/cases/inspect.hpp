#pragma once

#include <fracflow/cases/meshed_case.hpp>
#include <fracflow/cases/network_survey.hpp>
#include <string>
#include <vector>

namespace fracflow {

/// What has become of a case on its mesh. The lists follow those of the case's problem.
struct Inspection {
  /// The least and the greatest value over some cells; zeros if there are none.
  struct Range {
    double low = 0;
    double high = 0;
  };
  struct FractureFacts {
    /// 0 if it is isolated, and left out.
    int cells = 0;
    Range transmissivity{};
    Range exchange{};
    /// Of a Forchheimer or a power law.
    Range beta{};
  };
  struct BoundaryFacts {
    int faces = 0;
    int fracture_ends = 0;
  };
  struct WellFacts {
    bool meets_rock = false;
    /// The positions of those that it meets, in increasing order.
    std::vector<int> fractures{};
  };

  MeshedCase input;
  /// The corners of the mesh's bounding box.
  Point low{};
  Point high{};
  Sizes sizes{};
  /// Of the rock that conducts; the conductivity is that along x.
  Range conductivity{};
  Range storage{};
  std::vector<FractureFacts> fractures{};
  NetworkSurvey network{};
  std::vector<BoundaryFacts> boundaries{};
  std::vector<WellFacts> wells{};
  /// The case's own, and those that a run will give whatever the solver does.
  std::vector<Note> notes{};
};

/// Checks all that can be without solving. Throws InputError.
[[nodiscard]] Inspection inspect(const MeshedCase& input, const Context& context = {});

/// The lines that `fracflow check` prints.
[[nodiscard]] std::string to_string(const Inspection& found);

}  // namespace fracflow
