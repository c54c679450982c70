#pragma once

#include <filesystem>
#include <fracflow/cases/case.hpp>
#include <string>

#include "case/case.hpp"
#include "case/read_given.hpp"
#include "case/value.hpp"

namespace fracflow::detail {

struct Reading;

/// A case's settings, before any of them is understood. fracflow::Case is its public face.
struct CaseSource {
  /// Throws InputError unless the bytes are TOML.
  CaseSource(std::string bytes, std::filesystem::path path);
  [[nodiscard]] static const CaseSource& of(const fracflow::Case& input) { return *input.source_; }

  [[nodiscard]] std::string title() const;

  std::filesystem::path file;
  Value root;
  /// On how the text was decoded.
  Notes notes;
  GivenValues from_host;
  /// For the meshers.
  std::stop_token stop;
};

/// Reads and meshes a case. Throws InputError.
[[nodiscard]] CaseInput read_case(const CaseSource& source, MeshStore& meshes);
/// Checks the keys, and reads the domain and the fluid into `result`, which settles the case's
/// conventions. The arguments must outlive the reading.
[[nodiscard]] Reading read_up_to_fluid(const CaseSource& source, CaseInput& result,
                                       MeshStore& meshes);

}  // namespace fracflow::detail
