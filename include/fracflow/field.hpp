#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <fracflow/mesh.hpp>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace fracflow {

/// Where and when a coefficient is read: at the centroid of a cell or of a boundary face.
struct Site {
  Point x{};
  double t = 0;
  /// The rock cell, or the position in Fracture::faces of the nearest face; -1 for boundary values
  /// and wells.
  int cell = -1;
};

/// A symmetric tensor. In 2D only its upper left 2 x 2 block counts.
struct Tensor {
  Tensor(double isotropic = 1) : xx(isotropic), yy(isotropic), zz(isotropic) {}
  /// `off_diagonal` is xy, xz, yz.
  explicit Tensor(const Point& diagonal, const Point& off_diagonal = {})
      : xx(diagonal[0]),
        yy(diagonal[1]),
        zz(diagonal[2]),
        xy(off_diagonal[0]),
        xz(off_diagonal[1]),
        yz(off_diagonal[2]) {}

  double xx, yy, zz;
  double xy = 0, xz = 0, yz = 0;
};

/// A constant, a value for each cell, a function `f(x)` or a function `f(x, t)`.
/// Functions are called from several threads at once. Copies are cheap.
template <class Value>
class Coefficient {
 public:
  using Function = std::function<Value(const Site&)>;

  Coefficient() = default;

  template <std::convertible_to<Value> Constant>
  Coefficient(const Constant& constant) : constant_(static_cast<Value>(constant)) {}

  template <std::convertible_to<Value> Entry>
  Coefficient(std::vector<Entry> per_cell) : size_(static_cast<std::ptrdiff_t>(per_cell.size())) {
    function_ = [values = std::make_shared<const std::vector<Entry>>(std::move(per_cell))](
                    const Site& site) { return Value((*values)[std::size_t(site.cell)]); };
  }

  template <std::invocable<const Point&> OfPlace>
  Coefficient(OfPlace f)
      : function_([f = std::move(f)](const Site& site) { return Value(f(site.x)); }) {}

  template <std::invocable<const Point&, double> OfPlaceAndTime>
  Coefficient(OfPlaceAndTime f)
      : function_([f = std::move(f)](const Site& site) { return Value(f(site.x, site.t)); }),
        varies_in_time_(true) {}

  /// The general form. A function that does not vary in time need not be read at every step.
  Coefficient(Function function, bool varies_in_time)
      : function_(std::move(function)), varies_in_time_(varies_in_time) {}

  Value operator()(const Site& site) const { return function_ ? function_(site) : constant_; }

  [[nodiscard]] bool is_constant() const { return !function_; }
  [[nodiscard]] bool varies_in_time() const { return varies_in_time_; }
  /// The number of values if there is one for each cell, else -1.
  [[nodiscard]] std::ptrdiff_t size() const { return size_; }

  /// Declares the times at which a function of time jumps, in increasing order. Automatic steps end
  /// on them, and a given step that holds one takes a rate's or a source's mean, piece by piece.
  void set_changes(std::vector<double> times) {
    changes_ = std::make_shared<const std::vector<double>>(std::move(times));
  }
  [[nodiscard]] std::span<const double> changes() const {
    return changes_ ? std::span<const double>(*changes_) : std::span<const double>();
  }

  /// Optional: says where the value at a site was set ("case.toml:12: rock.storage"), for errors.
  std::function<std::string(const Site&)> origin{};

 private:
  Value constant_{};
  Function function_{};
  std::ptrdiff_t size_ = -1;
  bool varies_in_time_ = false;
  std::shared_ptr<const std::vector<double>> changes_{};
};

using Field = Coefficient<double>;
using TensorField = Coefficient<Tensor>;

/// A field that knows its changes: each value holds from its time to the next. The times increase
/// from 0. Throws InputError.
[[nodiscard]] Field scheduled(std::vector<double> times, std::vector<double> values);

}  // namespace fracflow
