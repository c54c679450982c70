#pragma once

/// What the parts share: the command line's settings, and running fracflow and showing the result.

#include <filesystem>
#include <fracflow/solution.hpp>
#include <optional>
#include <string>

#include "case/case.hpp"
#include "measure.hpp"

namespace benchmark {

using fracflow::detail::CaseInput;

/// main.cpp describes each.
struct Settings {
  bool small = false;
  bool with_baselines = true;
  bool with_fracflow = true;
  std::optional<int> cores{};
  double cap_seconds = 3600;
  std::filesystem::path meshes{};
};
inline Settings settings;

inline int runs() { return settings.small ? 1 : 3; }

/// The paper's case in 16 steps, with `n` cells along a side.
CaseInput paper_workload(fracflow::Shape shape, int n);
/// A, B, C, D or map.
CaseInput workload(const std::string& name);

/// Throws unless it converged.
Measurement summary_of(const fracflow::Result& result);
Measurement fracflow_on(const CaseInput& input, int threads, int repeats = runs());

void show(std::string_view name, const Measurement& m);
/// The relative differences in the fastest flow and in the mean pressure, added up.
double difference(const Measurement& a, const Measurement& b);
void require_same(const Measurement& a, const Measurement& b, double tolerance);

/// Each makes a traced run of its own.
void show_schedule(const CaseInput& input);
void draw_schedule(const std::string& name, const CaseInput& input);

}  // namespace benchmark
