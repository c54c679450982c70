#pragma once

#include <array>
#include <fracflow/field.hpp>
#include <functional>
#include <span>

namespace fracflow {

/// The non-linear part of a fracture's flow law, ξ(U) = m(|U|) U in ξ(U) + U / K_γ + ∇λ = 0.
/// U is the flux summed over the aperture. (m(u) + 1 / K_γ) u must grow with u.
class Law {
 public:
  enum class Kind { darcy, forchheimer, cross, power, carreau, custom };
  using Function = std::function<double(double speed, const Site&)>;
  using ArrayFunction = std::function<void(std::span<const double> speeds,
                                           std::span<const Site> sites, std::span<double> m)>;

  /// Darcy's law: m = 0.
  Law() = default;
  /// m = β u
  static Law forchheimer(Field beta);
  /// m = ω / (1 + c u^(2 − r))
  static Law cross(Field omega, Field c, Field r);
  /// m = β u^(r − 2)
  static Law power(Field beta, Field r);
  /// m = ω (1 + c u²)^((r − 2) / 2)
  static Law carreau(Field omega, Field c, Field r);
  /// Any m(u). It is called from several threads at once.
  static Law custom(std::function<double(double speed)> m);
  static Law custom(Function m);
  /// The same law, with the same results, for a function that is dear to call: it gets the speeds
  /// of hundreds of cells at once, also of several fractures that have copies of this law.
  static Law on_arrays(ArrayFunction m);

  [[nodiscard]] Kind kind() const { return kind_; }
  /// The parameters, in the order of the factory's arguments.
  [[nodiscard]] const std::array<Field, 3>& parameters() const { return parameters_; }
  [[nodiscard]] const Function& function() const { return function_; }

 private:
  Law(Kind kind, std::array<Field, 3> parameters, Function function = {});

  Kind kind_ = Kind::darcy;
  std::array<Field, 3> parameters_{};
  Function function_{};
};

}  // namespace fracflow
