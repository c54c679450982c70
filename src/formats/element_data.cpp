#include "formats/element_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/error.hpp>
#include <limits>

#include "formats/words.hpp"

namespace fracflow::detail {
namespace {

/// The first of the section's strings.
std::string read_data_name(Scanner& in) {
  std::string name;
  for (std::size_t left = in.checked_count(in.integer(), 1, "names"); left > 0; --left) {
    in.skip_blanks();
    std::string text = in.quoted();
    if (name.empty()) name = std::move(text);
  }
  return name;
}

void read_data_values(Scanner& in, bool binary, ElementData& data) {
  for (std::size_t left = in.checked_count(in.integer(), 1, "times"); left > 0; --left) in.real();
  std::vector<int> counts(in.checked_count(in.integer(), 1, "counts"));
  for (int& count : counts) count = in.integer();
  if (counts.size() < 3 || counts[1] < 1 || counts[1] > 9) {
    in.refuse(
        fmt::format("the field {} must give its step, from 1 to 9 components, and its number of "
                    "elements; save the mesh again",
                    in_quotes(data.name)));
  }
  if (!data.starts.empty() && (counts[0] != data.step || counts[1] != data.components)) {
    in.refuse(fmt::format(
        "the field {} is given again, for the step {}; save only the step that you want",
        in_quotes(data.name), counts[0]));
  }
  data.step = counts[0];
  data.components = counts[1];
  if (binary) in.line();
  in.binary = binary;
  for (std::size_t left = in.checked_count(counts[2], 1 + data.components, "elements"); left > 0;
       --left) {
    data.starts.emplace_back(binary ? in.integer() : in.wide(), data.values.size());
    for (int k = 0; k < data.components; ++k) data.values.push_back(in.real());
  }
  in.binary = false;
  in.end_section("$elementdata");
}

}  // namespace

double ElementData::at(std::int64_t element, int component) const {
  const auto found = std::ranges::lower_bound(starts, std::pair(element, std::size_t{0}));
  return found != starts.end() && found->first == element
             ? values[found->second + component]
             : std::numeric_limits<double>::quiet_NaN();
}

void read_element_data(Scanner in, bool binary, std::vector<ElementData>& all) {
  constexpr std::size_t most_fields = 1000;
  ElementData* data = nullptr;
  try {
    const std::string name = read_data_name(in);
    const auto found = std::ranges::find(all, name, &ElementData::name);
    if (found == all.end() && all.size() == most_fields) return;
    data = found != all.end() ? &*found : &all.emplace_back(ElementData{name});
    if (!data->fault) read_data_values(in, binary, *data);
  } catch (const InputError& fault) {
    if (data != nullptr) *data = {.name = data->name, .fault = fault};
  }
}

void index_element_data(std::vector<ElementData>& all,
                        std::vector<std::pair<std::int64_t, std::int64_t>> copies) {
  if (all.empty()) return;
  std::ranges::sort(copies);
  for (ElementData& data : all) {
    for (auto& [element, start] : data.starts) {
      const auto copy = std::ranges::lower_bound(copies, element, {},
                                                 [](const auto& pair) { return pair.first; });
      if (copy != copies.end() && copy->first == element) element = copy->second;
    }
    std::ranges::sort(data.starts);
  }
}

}  // namespace fracflow::detail
