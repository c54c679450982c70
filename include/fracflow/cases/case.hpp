#pragma once

#include <concepts>
#include <filesystem>
#include <fracflow/cases/context.hpp>
#include <fracflow/cases/given.hpp>
#include <fracflow/mesh.hpp>
#include <map>
#include <memory>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

namespace fracflow {

/// A fracture before it is meshed.
struct FractureShape {
  std::string name{};
  /// Polylines in 2D, flat polygons in 3D.
  std::vector<std::vector<Point>> pieces{};
  /// Its own coefficients, as a network file's columns give them: "aperture", "law.beta".
  std::map<std::string, double> values{};
};

namespace detail {
struct CaseSource;
}

/// The settings of a case, with the keys of docs/case-file.md. They are checked, and the files that
/// they name are read, only when it is used. Copies are independent. All here throws InputError.
class Case {
 public:
  [[nodiscard]] static Case from_file(const std::filesystem::path& file);
  /// As if `file` held the text: messages name it, and paths start from its folder.
  [[nodiscard]] static Case from_text(std::string_view toml,
                                      const std::filesystem::path& file = "case.toml");

  /// A key is a dotted path, in which a list's entry is picked by its name or its position from 1:
  /// "fracture.main.law.beta". The value is TOML, or else is taken as text.
  Case& set(std::string_view key, std::string_view value);
  Case& set(std::string_view key, double value);
  Case& set(std::string_view key, std::same_as<bool> auto value) {
    return set(key, value ? "true" : "false");
  }
  /// "KEY=VALUE"
  Case& set(std::string_view assignment);

  /// Appends an entry to a list: add("well", "name = 'A', at = [5, 5], rate = -1e-3"). The keys
  /// are set apart by commas, or each has its line.
  Case& add(std::string_view list, std::string_view keys);
  /// Appends a [[fracture]] for each piece, with these keys; the shape's own values override them.
  /// Several pieces are named "name#1", "name#2" and so on.
  Case& add(const FractureShape& shape, std::string_view keys = {});

  /// Lets a coefficient, a law's `m` or [mesh] be `{ given = "NAME" }`, in every run and study of
  /// this case. A checkpoint knows a function only by that name.
  Case& give(const std::string& name, Given value);
  /// A request to stop then abandons its meshing, with std::runtime_error. Runtime::stop lets the
  /// mesher finish.
  Case& stop_meshing_on(std::stop_token stop);

  /// Reads the network files and generates the random sets, without meshing or clipping them.
  /// The case needs its [mesh], for the domain. A group of a mesh file has no pieces.
  [[nodiscard]] std::vector<FractureShape> fractures(const Context& context = {}) const;

 private:
  friend struct detail::CaseSource;
  explicit Case(detail::CaseSource source);
  detail::CaseSource& own_source();

  /// Shared with copies until one of them is changed.
  std::shared_ptr<detail::CaseSource> source_;
};

/// A time as a case writes it, like "1.5 h". Throws InputError.
[[nodiscard]] double seconds_in(std::string_view text);

/// The settings as TOML, without the file's comments.
[[nodiscard]] std::string to_string(const Case& input);

}  // namespace fracflow
