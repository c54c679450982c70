#pragma once

/// How published field tests were run and measured. The data is read in place, from
/// ../shared/well-tests. Each `ground` is the mesh, the fluid, the rock and its fractures.

#include <fracflow/cases.hpp>

#include "support/program.hpp"

namespace test {

inline const std::filesystem::path field_data = source_path("../shared/well-tests");

inline Case field_case(std::string_view text) {
  return Case::from_text(text, field_data / "case.toml");
}

inline Case gringarten_case(const std::string& ground) {
  return field_case(ground + R"(
well = [{ name = "w", at = [0, 0], radius = 0.0825, rate = -9.715e-4 }]
time = { end = "240 h" }
[[observed]]
of = "well_pressure.w"
file = "gringarten.csv"
column = "pressure_change"
as = "drawdown"
)");
}

/// Only r² S is known, and the radius is taken as 0.15 m.
inline Case clark_case(double loss, const std::string& ground) {
  return field_case(ground + R"(
time = { end = 64800 }
observed = [{ of = "well_pressure.w", file = "clark.csv", as = "drawdown" }]
[[well]]
name = "w"
at = [0, 0]
radius = 0.15
rate = [[0, -0.01511574], [10800, -0.01959491], [21600, -0.02804398], [32400, -0.03774306],
        [43200, -0.04738426], [54000, -0.05809028]]
)")
      .set("well.loss", loss);
}

}  // namespace test
