#include "transport/correction.hpp"

#include <algorithm>

#include "parallel/for_each.hpp"

namespace fracflow::detail {
namespace {

template <class Visit>
void in_pieces(int count, const Visit& visit) {
  for_each_range(count, transport_piece, [&](int begin, int end) {
    for (int k = begin; k < end; ++k) visit(k);
  });
}

}  // namespace

void Correction::survey(int node, const Predictor& predictor) {
  Surroundings around{};
  for (const auto [other, half] : volumes_.around(node)) {
    if (node >= volumes_.first_junction || !volumes_.is_lateral(half)) continue;
    const double rise = predictor.old[other] - predictor.old[node] + predictor.change[other] -
                        predictor.change[node];
    around.gradient = around.gradient + rise * widened(volumes_.slopes[half]);
    around.fall = std::min(around.fall, rise);
    around.rise = std::max(around.rise, rise);
  }
  surroundings_[node] = around;
}

/// It rests on the upwinded values alone, since those make no extremum of their own.
Correction::Budget Correction::budget_of(int node, const Vector& old, const Bounds& bounds) const {
  const Vector& change = bounds.upwinded;
  const bool is_junction = node >= volumes_.first_junction;
  // The solve will add about the upwinded change again, so there is that much room either way.
  double highest = std::abs(change[node]);
  double lowest = -highest;
  double rise = 0;
  double fall = 0;
  double beside = 0;
  double conductance = 0;
  for (const auto [other, half] : volumes_.around(node)) {
    if (!is_junction && !volumes_.is_lateral(half)) continue;
    const double was = old[other] - old[node];
    lowest = std::min({lowest, was, was + change[other]});
    highest = std::max({highest, was, was + change[other]});
    fall = std::min(fall, was + change[other] - change[node]);
    rise = std::max(rise, was + change[other] - change[node]);
    beside = std::max(beside, bounds.holding[other]);
    if (!is_junction) conductance += value_or_zero(conduction_.conductances, half / 2);
  }
  // What a junction or a sliver gains is at once in its neighbours, so it has their room.
  const double diagonal = system_.diagonal[node] - conductance;
  const double room =
      is_junction ? diagonal : std::max(bounds.holding[node], std::min(diagonal, beside));
  // Diffusion gives room only towards the neighbours.
  return {0, room * std::max(lowest, bounds.low - old[node]) + conductance * fall,
          room * std::min(highest, bounds.high - old[node]) + conductance * rise};
}

double Correction::flux_of(int link, const Predictor& predictor, double lag) const {
  const Vector& change = predictor.change;
  const int from = volumes_.links[link].from;
  const int to = volumes_.links[link].to;
  const bool is_lateral = link < volumes_.first_wall;
  double flux = 0;
  if (is_lateral && model_.diffuses()) {
    flux = conduction_.conductances[link] *
           (dot(surroundings_[from].gradient, widened(conduction_.skews[2 * link])) -
            dot(surroundings_[to].gradient, widened(conduction_.skews[2 * link + 1])) -
            lag * (change[from] - change[to]));
  }
  const bool has_column = !is_lateral && link < volumes_.end_of_walls && model_.diffuses();
  const double water = currents_.flux(link);
  if (!model_.is_sharp || has_column || water == 0) return flux;
  const int up = water > 0 ? from : to;
  const int down = water > 0 ? to : from;
  double at_face = 0;
  if (is_lateral) {
    // The face's value lies between the two nodes', and an extremum keeps its own.
    const Surroundings& own = surroundings_[up];
    const double rise = predictor.old[down] - predictor.old[up] + change[down] - change[up];
    at_face = std::clamp(
        dot(own.gradient, widened(volumes_.sides[2 * link + (water > 0 ? 0 : 1)].offset)),
        std::max(std::min(rise, 0.0), -own.rise), std::min(std::max(rise, 0.0), -own.fall));
  }
  return flux + water * (at_face - lag * change[up]);
}

void Correction::cut_back(int node, const Vector& outer, bool for_good) {
  Budget& budget = budgets_[node];
  const double sign = budget.net > budget.most ? 1 : -1;
  const double bound = sign > 0 ? budget.most : budget.least;
  const double from_outside = sign * outer[node] * outer_shares_[node];
  double excessive = std::max(from_outside, 0.0);
  double opposite = std::max(-from_outside, 0.0);
  for (const auto [other, half] : volumes_.around(node)) {
    const double gain = sign * gain_by(half);
    (gain > 0 ? excessive : opposite) += std::abs(gain);
  }
  const double allowed = sign * bound + (for_good ? 0 : opposite);
  const double share = excessive > allowed ? allowed / excessive : 1;
  if (from_outside > 0) outer_shares_[node] *= share;
  for (const auto [other, half] : volumes_.around(node)) {
    const double gain = gain_by(half);
    if (sign * gain <= 0) continue;
    fluxes_[half / 2] *= share;
    budgets_[other].net += (1 - share) * gain;
  }
  budget.net = std::clamp(sign * (share * excessive - opposite), budget.least, budget.most);
  if (for_good) (sign > 0 ? budget.most : budget.least) = sign * Box::far;
}

/// A cut moves an excess on to the neighbours, so the sweeps go with the flow and against it. What
/// they leave is cut as in Zalesak's limiter, which each node needs at most once for each bound.
void Correction::limit(const Vector& outer) {
  const std::vector<int>& order = currents_.order;
  const auto sweep = [&](auto first, auto last) {
    bool has_cut = false;
    for (; first != last; ++first) {
      if (!is_over(*first)) continue;
      cut_back(*first, outer, false);
      has_cut = true;
    }
    return has_cut;
  };
  for (int pass = 0; pass < 3; ++pass) {
    if (!sweep(order.begin(), order.end()) || !sweep(order.rbegin(), order.rend())) return;
  }
  std::vector<int> doubtful;
  for (const int first : order) {
    if (is_over(first)) doubtful.push_back(first);
    while (!doubtful.empty()) {
      const int node = doubtful.back();
      doubtful.pop_back();
      if (!is_over(node)) continue;
      cut_back(node, outer, true);
      for (const auto [other, half] : volumes_.around(node)) doubtful.push_back(other);
      doubtful.push_back(node);
    }
  }
}

void Correction::find_fluxes(const Predictor& predictor, double lag) {
  surroundings_.resize(volumes_.count);
  fluxes_.resize(volumes_.links.size());
  in_pieces(volumes_.count, [&](int node) { survey(node, predictor); });
  for (const auto [node, value, room] : predictor.inlets) {
    const double rise = value - predictor.old[node] - predictor.change[node];
    surroundings_[node].fall = std::min(surroundings_[node].fall, rise);
    surroundings_[node].rise = std::max(surroundings_[node].rise, rise);
  }
  in_pieces(count_of(fluxes_), [&](int link) { fluxes_[link] = flux_of(link, predictor, lag); });
}

void Correction::add_spatial_to(Vector& load, const Predictor& predictor) {
  find_fluxes(predictor, 0);
  in_pieces(volumes_.count, [&](int node) {
    for (const auto [other, half] : volumes_.around(node)) load[node] += gain_by(half);
  });
}

void Correction::add_to(Vector& load, const Predictor& predictor, const Vector& outer,
                        const Bounds& bounds) {
  find_fluxes(predictor, model_.is_sharp ? 0.5 : 0);
  outer_shares_.assign(volumes_.count, 1);
  budgets_.resize(volumes_.count);
  const auto net_gain = [&](int node) {
    double sum = outer[node] * outer_shares_[node];
    for (const auto [other, half] : volumes_.around(node)) sum += gain_by(half);
    return sum;
  };
  in_pieces(volumes_.count, [&](int node) {
    budgets_[node] = budget_of(node, predictor.old, bounds);
    budgets_[node].net = net_gain(node);
  });
  for (const auto [node, value, room] : predictor.inlets) {
    budgets_[node].least = std::min(budgets_[node].least, room);
    budgets_[node].most = std::max(budgets_[node].most, room);
  }
  limit(outer);
  in_pieces(volumes_.count, [&](int node) { load[node] += net_gain(node); });
}

}  // namespace fracflow::detail
