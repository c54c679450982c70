#include "stepping/discrete_problem.hpp"

#include <fmt/format.h>

#include <fracflow/error.hpp>
#include <utility>

#include "stepping/carrier.hpp"
#include "stepping/course.hpp"

namespace fracflow::detail {
namespace {

template <class Entry>
Entry& named(std::vector<Entry>& entries, std::string_view name, std::string_view kind) {
  const auto count = std::ranges::count(entries, name, &Entry::name);
  if (count == 1) return *std::ranges::find(entries, name, &Entry::name);
  std::string names;
  for (int k = 0; k < std::min(count_of(entries), 10); ++k)
    names += fmt::format(" '{}'", entries[k].name);
  throw InputError(
      count > 1 ? fmt::format("more than one {} is named '{}'; give each its own name", kind, name)
                : fmt::format("no {} is named '{}'; the problem has{}", kind, name,
                              names.empty() ? " none" : names));
}

void require(bool holds, std::string_view name, double value, std::string_view remedy) {
  if (!holds) throw InputError(fmt::format("{} is {}; give {}", name, value, remedy));
}

}  // namespace

DiscreteProblem::DiscreteProblem(std::shared_ptr<const Layout> layout, Problem problem,
                                 const Options& options, std::shared_ptr<const RockModel> rock)
    : layout_(std::move(layout)),
      problem_(std::move(problem)),
      options_(options),
      rock_(std::move(rock)),
      fractures_(std::make_shared<FractureModel>(layout_->domain, problem_)),
      subdomains_(layout_->parts.subdomains.size()),
      cycle_(layout_->plan->slices()) {
  require(std::isfinite(norm(problem_.weight)), "the fluid's weight", norm(problem_.weight),
          "finite numbers");
  require(problem_.thickness > 0 && std::isfinite(problem_.thickness), "the thickness",
          problem_.thickness, "a number above 0");
  require(problem_.thickness == 1 || layout_->domain.dimension() == 2, "the thickness",
          problem_.thickness, "none in 3D, where the mesh has its own");
  set_options(options);
  check_anchored(true);
  if (problem_.tracer || problem_.heat) carrier_ = std::make_unique<Carrier>(*layout_, problem_);
  restart();
}

DiscreteProblem::~DiscreteProblem() = default;

std::shared_ptr<State> DiscreteProblem::blank_state() const {
  auto state = std::make_shared<State>();
  state->layout = layout_;
  state->rock_model = rock_;
  state->fracture_model = fractures_;
  return state;
}

void DiscreteProblem::set_options(const Options& options) {
  for (const auto& [name, L] : {std::pair("L_u", options.L_u), std::pair("L_p", options.L_p)}) {
    require(!L || (std::isfinite(*L) && *L >= 0), name, L.value_or(0),
            "a number that is not negative, or \"auto\"");
  }
  require(options.tolerance > 0 && options.tolerance < 1, "the tolerance", options.tolerance,
          "a number between 0 and 1");
  require(options.max_iterations >= 1, "max_iterations", options.max_iterations, "at least 1");
  check_time_options(options.time);
  if (options.time.steady_flow && !problem_.tracer && !problem_.heat)
    throw InputError("with steady_flow nothing would change; add a tracer or heat, or remove it");
  if (options.subdomains != options_.subdomains ||
      options.rock_operator != options_.rock_operator ||
      (options.cuts != Cuts::automatic && options.cuts != options_.cuts)) {
    throw InputError(
        "subdomains, rock_operator and cuts cannot change; make a new Simulation for that");
  }
  if (options.time.automatic != rock_->always_lumped) {
    auto rock = std::make_shared<RockModel>(*rock_);
    rock->always_lumped = options.time.automatic;
    rock_ = std::move(rock);
  }
  const Cuts cuts = std::exchange(options_, options).cuts;
  options_.cuts = cuts;
}

void DiscreteProblem::set_rock_source(Field source) {
  check_value_count(source.size(), layout_->domain.mesh->cell_count(), "the rock's source");
  problem_.rock.source = std::move(source);
  for (SubdomainData& data : subdomains_) data.source_is_known = false;
  disturb();
}

void DiscreteProblem::set_boundary(std::string_view name, Field value) {
  named(problem_.boundaries, name, "boundary").value = std::move(value);
  disturb();
}

void DiscreteProblem::set_well(std::string_view name, Field value) {
  named(problem_.wells, name, "well").value = std::move(value);
  disturb();
}

void DiscreteProblem::set_fracture(std::string_view name, FractureCoefficients coefficients) {
  FractureCoefficients& held = named(problem_.fractures, name, "fracture").coefficients;
  swap_fractures([&] { std::swap(held, coefficients); });
}

void DiscreteProblem::set_fractures(std::vector<FractureCoefficients> coefficients) {
  if (coefficients.size() != problem_.fractures.size()) {
    throw InputError(fmt::format("there are coefficients for {} fractures; give them for all {}",
                                 coefficients.size(), problem_.fractures.size()));
  }
  swap_fractures([&] {
    for (std::size_t f = 0; f < coefficients.size(); ++f)
      std::swap(problem_.fractures[f].coefficients, coefficients[f]);
  });
}

void DiscreteProblem::swap_fractures(const std::function<void()>& swap) {
  swap();
  try {
    auto fractures = std::make_shared<FractureModel>(layout_->domain, problem_);
    Vector resistances = read_exchange_resistances(layout_->domain, problem_);
    if (resistances != rock_->exchange_resistance) {
      auto rock = std::make_shared<RockModel>(*rock_);
      rock->exchange_resistance = std::move(resistances);
      rock_ = std::move(rock);
    }
    fractures_ = std::move(fractures);
    anchored_ = {};
    disturb();
  } catch (...) {
    swap();
    throw;
  }
}

void DiscreteProblem::disturb() {
  disturbed_ = state_;
  has_other_data_ = true;
}

void DiscreteProblem::restart() {
  const std::shared_ptr<State> state = blank_state();
  set_initial_values(*state, problem_);
  if (carrier_) carrier_->load_initial(*state);
  state_ = state;
  previous_.reset();
}

void DiscreteProblem::restore(std::span<const std::byte> saved) {
  const std::shared_ptr<State> state = blank_state();
  if (carrier_) carrier_->load_initial(*state);
  try {
    load_state(*state, saved);
  } catch (const BadRecord& fault) {
    throw InputError(fmt::format(
        "the saved state {}; use an intact one of this problem, or start again", fault.what()));
  }
  state_ = state;
  previous_.reset();
  // The saved flow may be that of other data, and a steady one would be kept.
  if (has_other_data_ && options_.time.steady_flow) disturb();
}

void DiscreteProblem::reject_step() {
  if (!previous_)
    throw InputError("there is no step to reject; only the last finished one can be taken back");
  if (disturbed_.lock() == state_) disturbed_ = previous_;
  state_ = std::exchange(previous_, nullptr);
}

void DiscreteProblem::check_anchored(bool transient) {
  bool& known = anchored_[transient ? 1 : 0];
  if (!known)
    layout_->connectivity.check_anchored(layout_->domain, problem_, *rock_, *fractures_, transient);
  known = true;
}

void DiscreteProblem::check_steady_start() const {
  Problem shut = problem_;
  for (Well& well : shut.wells) well.kind = Well::Kind::rate;
  try {
    layout_->connectivity.check_anchored(layout_->domain, shut, *rock_, *fractures_, false);
  } catch (const InputError& fault) {
    const std::string_view text = fault.what();
    throw InputError(fmt::format("{}, in the steady state with the wells shut; give it a pressure "
                                 "boundary, or start from initial values",
                                 text.substr(0, text.rfind(';'))),
                     fault.place());
  }
}

Vector DiscreteProblem::changes() const {
  Vector times = changes_of(problem_);
  const double now = state_->report.time;
  if (disturbed_.lock() == state_) times.insert(std::ranges::lower_bound(times, now), now);
  return times;
}

void DiscreteProblem::commit(std::shared_ptr<const State> state, bool opens_leg) {
  if (opens_leg) previous_ = state_;
  state_ = std::move(state);
}

void DiscreteProblem::fall_back(const std::shared_ptr<const State>& carried) {
  if (state_->cargo) return;
  if (disturbed_.lock() == state_) disturbed_ = carried;
  state_ = carried;
  previous_.reset();
}

LinearSystem& DiscreteProblem::system_for(const std::shared_ptr<const Condensation>& rock) {
  systems_.remove_if([](const System& kept) { return kept.rock.expired(); });
  // After a stall each step size has a large factor. One that is dropped is made again when needed.
  const auto is_other_eliminated = [&](const System& kept) {
    return kept.system->eliminates_cuts() && kept.rock.lock() != rock;
  };
  const auto others = static_cast<int>(std::ranges::count_if(systems_, is_other_eliminated));
  if (others > 0 && !rock->can_eliminate(others + 1)) {
    for (const System& kept : systems_) {
      if (is_other_eliminated(kept)) kept.system->set_eliminates_cuts(false);
    }
  }
  for (System& kept : systems_) {
    if (kept.rock.lock() == rock) return *kept.system;
  }
  return *systems_
              .emplace_back(
                  System{rock, std::make_unique<LinearSystem>(*layout_->plan, *rock, cycle_)})
              .system;
}

}  // namespace fracflow::detail
