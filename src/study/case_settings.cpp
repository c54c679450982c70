/// fracflow::Case: a case's settings, as the host loads and changes them.

#include <fmt/format.h>

#include <algorithm>
#include <fracflow/cases/case.hpp>

#include "case/reading.hpp"
#include "case/source.hpp"
#include "formats/decode.hpp"
#include "formats/limits.hpp"
#include "formats/place.hpp"
#include "formats/units.hpp"
#include "formats/words.hpp"
#include "study/journal.hpp"

namespace fracflow {
namespace {

using detail::Value;

Value table_from(std::string_view keys, const std::string& place) {
  try {
    return detail::parse_toml(fmt::format("entry = {{ {} }}", keys), place).at("entry", "");
  } catch (const InputError&) {
    if (keys.find('\n') == std::string_view::npos) throw;
    return detail::parse_toml(std::string(keys), place);
  }
}

Value entry_from(std::string_view keys, const std::string& place) {
  Value entry = table_from(keys, place);
  entry.set_place(place);
  return entry;
}

Value number_value(double number) { return {Value::Kind::number, number, {}, {}, {}, {}}; }

Value points_value(const std::vector<Point>& points) {
  Value list;
  list.kind = Value::Kind::list;
  for (const Point& x : points) {
    Value& point = list.items.emplace_back();
    point.kind = Value::Kind::list;
    for (const double coordinate : x) point.items.push_back(number_value(coordinate));
  }
  return list;
}

/// `key` is a dotted path.
void put_number(Value& table, std::string_view key, double number, const std::string& place) {
  Value* value = &table;
  for (const std::string_view part : detail::split(key, '.')) {
    if (value->kind != Value::Kind::table)
      detail::fail_at(place, 0,
                      fmt::format("its value {} leads into {}, which has no keys; give a table",
                                  detail::in_quotes(key), value->shown()));
    value = &value->at(part, place);
  }
  *value = number_value(number);
}

void append_entry(Value& root, std::string_view key, Value entry) {
  const bool is_new = root.find(key) == nullptr;
  Value& list = root.at(key, entry.place);
  if (list.kind != Value::Kind::list) {
    // A lone table counts as a list of one.
    Value lone = std::exchange(list, {Value::Kind::list, 0, {}, {}, {}, list.place});
    if (!is_new) list.items.push_back(std::move(lone));
  }
  list.items.push_back(std::move(entry));
}

void collect_numbers(const Value& table, const std::string& prefix,
                     std::map<std::string, double>& values) {
  for (std::size_t k = 0; k < table.keys.size(); ++k) {
    const Value& item = table.items[k];
    if (item.kind == Value::Kind::number) values[prefix + table.keys[k]] = item.number;
    collect_numbers(item, prefix + table.keys[k] + '.', values);
  }
}

FractureShape shape_of(detail::PlannedFracture planned, const detail::Frame& frame) {
  FractureShape shape{std::move(planned.name), std::move(planned.pieces)};
  for (std::vector<Point>& piece : shape.pieces) {
    for (Point& x : piece) x = frame.to_user(x);
  }
  if (planned.columns) collect_numbers(*planned.columns, "", shape.values);
  return shape;
}

}  // namespace

Case::Case(detail::CaseSource source)
    : source_(std::make_shared<detail::CaseSource>(std::move(source))) {}

Case Case::from_file(const std::filesystem::path& file) {
  return Case({detail::read_input(file, detail::limits::case_bytes), file});
}

Case Case::from_text(std::string_view toml, const std::filesystem::path& file) {
  return Case({std::string(toml), file});
}

detail::CaseSource& Case::own_source() {
  if (source_.use_count() > 1) source_ = std::make_shared<detail::CaseSource>(*source_);
  return *source_;
}

Case& Case::set(std::string_view assignment) {
  detail::apply_override(own_source().root, assignment);
  return *this;
}

Case& Case::set(std::string_view key, std::string_view value) {
  return set(fmt::format("{}={}", key, value));
}

Case& Case::set(std::string_view key, double value) {
  return set(fmt::format("{}={}", key, value));
}

Case& Case::add(std::string_view list, std::string_view keys) {
  Value entry = entry_from(keys, fmt::format("the added {} {}", list, detail::in_quotes(keys)));
  append_entry(own_source().root, list, std::move(entry));
  return *this;
}

Case& Case::add(const FractureShape& shape, std::string_view keys) {
  const std::string place = "the added fracture " + detail::in_quotes(shape.name);
  if (shape.pieces.empty()) detail::fail_at(place, 0, "it has no pieces; give it its points");
  Value entry = entry_from(keys, place);
  for (const auto& [key, number] : shape.values) put_number(entry, key, number, place);
  for (std::size_t k = 0; k < shape.pieces.size(); ++k) {
    const std::string name =
        shape.pieces.size() > 1 ? fmt::format("{}#{}", shape.name, k + 1) : shape.name;
    if (!shape.name.empty()) entry.at("name", place) = {Value::Kind::text, 0, name, {}, {}, {}};
    entry.at("points", place) = points_value(shape.pieces[k]);
    entry.set_place(place);
    append_entry(own_source().root, "fracture", entry);
  }
  return *this;
}

Case& Case::give(const std::string& name, Given value) {
  own_source().from_host[name] = std::make_shared<const Given>(std::move(value));
  return *this;
}

Case& Case::stop_meshing_on(std::stop_token stop) {
  own_source().stop = std::move(stop);
  return *this;
}

std::string to_string(const Case& input) {
  return detail::toml_text(detail::CaseSource::of(input).root);
}

std::vector<FractureShape> Case::fractures(const Context& context) const {
  detail::CaseInput input;
  detail::MeshStore meshes;
  detail::Reading reading = detail::read_up_to_fluid(*source_, input, meshes);
  std::vector<FractureShape> shapes;
  for (detail::PlannedFracture& planned : detail::plan_fractures(reading))
    shapes.push_back(shape_of(std::move(planned), input.frame));
  detail::Journal(context).add_all(input.notes, "a run's summary.json");
  return shapes;
}

double seconds_in(std::string_view text) {
  const std::optional<detail::Amount> amount = detail::split_amount(text);
  const detail::Conversion to_si =
      amount ? detail::conversion_of(amount->unit, detail::measure_of_key("time", 3))
             : detail::Conversion{.fault = "give a number, or one with a unit, like \"1 h\""};
  if (!amount || !to_si.fault.empty())
    throw InputError(fmt::format("the time is {}; {}", detail::in_quotes(text), to_si.fault));
  return to_si(amount->number);
}

}  // namespace fracflow
