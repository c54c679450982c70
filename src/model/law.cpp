#include <fracflow/law.hpp>
#include <memory>
#include <utility>

#include "model/law_batch.hpp"

namespace fracflow {

Law::Law(Kind kind, std::array<Field, 3> parameters, Function function)
    : kind_(kind), parameters_(std::move(parameters)), function_(std::move(function)) {}

Law Law::forchheimer(Field beta) { return {Kind::forchheimer, {std::move(beta), 0.0, 0.0}}; }

Law Law::cross(Field omega, Field c, Field r) {
  return {Kind::cross, {std::move(omega), std::move(c), std::move(r)}};
}

Law Law::power(Field beta, Field r) { return {Kind::power, {std::move(beta), std::move(r), 0.0}}; }

Law Law::carreau(Field omega, Field c, Field r) {
  return {Kind::carreau, {std::move(omega), std::move(c), std::move(r)}};
}

Law Law::custom(std::function<double(double speed)> m) {
  return custom([m = std::move(m)](double speed, const Site&) { return m(speed); });
}

Law Law::custom(Function m) { return {Kind::custom, {}, std::move(m)}; }

Law Law::on_arrays(ArrayFunction m) {
  return custom(
      [shared = std::make_shared<const ArrayFunction>(std::move(m))](
          double speed, const Site& site) { return detail::LawBatch::ask(*shared, speed, site); });
}

}  // namespace fracflow
