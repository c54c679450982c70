#pragma once

/// The $ElementData sections of a .msh file.

#include <cstdint>
#include <fracflow/error.hpp>
#include <optional>
#include <string>
#include <vector>

#include "formats/scanner.hpp"

namespace fracflow::detail {

struct ElementData {
  std::string name;
  int step = 0;
  int components = 1;
  std::vector<double> values{};
  /// An element's number and where its values start, in order.
  std::vector<std::pair<std::int64_t, std::size_t>> starts{};
  /// Why it cannot be used, with the file and the line. Only a case that uses it is refused.
  std::optional<InputError> fault{};

  /// NaN if the element has none.
  [[nodiscard]] double at(std::int64_t element, int component) const;
};

/// Reads a section, from after its first line. Sections of one name are parts of one field.
void read_element_data(Scanner in, bool binary, std::vector<ElementData>& all);

/// Call it once, when all are read. In each pair, the first element is a copy of the second.
void index_element_data(std::vector<ElementData>& all,
                        std::vector<std::pair<std::int64_t, std::int64_t>> copies);

}  // namespace fracflow::detail
