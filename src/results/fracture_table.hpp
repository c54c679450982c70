#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "results/fracture_gauge.hpp"

namespace fracflow::detail {

/// fractures.csv: a row for each fracture at each output time.
class FractureTable {
 public:
  static constexpr const char* file_name = "fractures.csv";

  FractureTable(const CaseInput& input, const Solution& any);

  void write(const std::filesystem::path& path, const std::vector<FractureReadings>& outputs) const;

 private:
  std::string header_ = "time,name,size,dip,dip_direction,aperture,pressure,flow";
  /// For each fracture, the columns that never change.
  std::vector<std::string> descriptions_;
};

}  // namespace fracflow::detail
