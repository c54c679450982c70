#pragma once

/// Everything that the program does: case files, networks, meshing, results and studies.
/// Link fracflow::cases, and start at cases/case.hpp.
///
///     Case input = Case::from_file("block.toml");
///     input.set("fracture.aperture", "0.3 mm");
///     const RunResult result = run(input, {.out = "results/block"});

#include <fracflow/cases/case.hpp>
#include <fracflow/cases/context.hpp>
#include <fracflow/cases/fit.hpp>
#include <fracflow/cases/given.hpp>
#include <fracflow/cases/inspect.hpp>
#include <fracflow/cases/meshed_case.hpp>
#include <fracflow/cases/run.hpp>
#include <fracflow/cases/sensitivity.hpp>
#include <fracflow/cases/sweep.hpp>
#include <fracflow/cases/tune.hpp>
#include <fracflow/cases/upscale.hpp>
#include <fracflow/fracflow.hpp>
