#pragma once

#include <optional>
#include <string>
#include <vector>

#include "case/value.hpp"
#include "formats/frame.hpp"
#include "formats/units.hpp"
#include "mesh/point.hpp"

namespace fracflow::detail {

/// A key of a case, which may be absent. Reading it as what it is not throws InputError, with the
/// file, the line, the key, the value and the remedy.
class Setting {
 public:
  explicit Setting(const Value& root, const Conventions& conventions = {})
      : value_(&root), place_(root.place), conventions_(conventions) {}

  explicit operator bool() const { return value_ != nullptr; }
  [[nodiscard]] bool is(Value::Kind kind) const {
    return value_ != nullptr && value_->kind == kind;
  }
  /// Whether it is this text, in any letter case.
  [[nodiscard]] bool says(std::string_view word) const;
  [[nodiscard]] const Value& value() const { return *value_; }
  [[nodiscard]] const std::string& place() const { return place_; }
  [[nodiscard]] const std::string& key() const { return key_; }
  /// "case.toml:12: rock.storage"
  [[nodiscard]] std::string origin() const { return place_ + ": " + key_; }

  /// What its key holds in this case.
  [[nodiscard]] Measure measure() const { return measure_of_key(key_, conventions_); }

  [[noreturn]] void refuse(std::string_view remedy) const;

  Setting operator[](std::string_view key) const;
  /// Refuses any other key of a table.
  void allow(const std::vector<std::string>& keys) const;
  /// The one of these keys that the table has. None, if that is allowed, gives an empty name.
  [[nodiscard]] std::string one_of(const std::vector<std::string>& keys,
                                   bool required = true) const;
  /// Refuses those of `keys` that the table has.
  void forbid(const std::vector<std::string>& keys, std::string_view remedy) const;
  /// The items of a list; a single value counts as a list of one, and an absent one as none.
  [[nodiscard]] std::vector<Setting> items() const;

  /// Finite; it may be written with a unit that suits the key, or as a formula without variables.
  [[nodiscard]] double number() const;
  /// The same where the key alone does not tell the unit.
  [[nodiscard]] double number(const Measure& measure) const;
  /// In SI, if it is a number with a unit.
  [[nodiscard]] std::optional<double> amount(const Measure& measure) const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] int whole(int least, int most = std::numeric_limits<int>::max()) const;
  [[nodiscard]] bool boolean() const;
  /// A number counts as its digits.
  [[nodiscard]] std::string text() const;
  /// The position of the word among `words`.
  [[nodiscard]] int choice(const std::vector<std::string>& words) const;
  [[nodiscard]] Point point(const Frame& frame) const;
  [[nodiscard]] std::vector<Point> points(const Frame& frame, int least) const;
  /// Two corners, which may be at infinity.
  [[nodiscard]] Box box(const Frame& frame) const;

 private:
  Setting(const Value* value, std::string key, const Setting& parent);
  [[nodiscard]] Point coordinates(const Frame& frame, bool finite) const;

  const Value* value_;
  std::string key_;
  std::string place_;
  Conventions conventions_;
};

}  // namespace fracflow::detail
