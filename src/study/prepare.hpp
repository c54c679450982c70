#pragma once

/// From a case's settings to a simulation that is ready to run.

#include <fracflow/error.hpp>
#include <fracflow/simulation.hpp>

#include "case/source.hpp"
#include "study/journal.hpp"

namespace fracflow::detail {

/// Reads and meshes a case, and adds its notes to the journal. Throws InputError.
[[nodiscard]] CaseInput mesh_case(const CaseSource& source, MeshStore meshes, Journal& journal,
                                  std::string_view whole_list);

/// Results go by names, so a host's fractures, boundaries and wells get those of a case file's.
void name_the_unnamed(Problem& problem);

/// Makes the case's simulation and checks all that can be without solving. Throws InputError.
[[nodiscard]] Simulation checked_simulation(const CaseInput& input, const Runtime& runtime,
                                            Journal& journal);

/// What concerns the problem as a whole has no line, but it has a file.
[[nodiscard]] InputError placed_in(const std::string& file, const InputError& fault);

}  // namespace fracflow::detail
