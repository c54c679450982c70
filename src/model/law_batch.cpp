#include "model/law_batch.hpp"

#include <algorithm>
#include <cmath>

namespace fracflow::detail {
namespace {

thread_local LawBatch* batch_in_hand = nullptr;

}  // namespace

LawBatch::LawBatch() : outer_(std::exchange(batch_in_hand, this)) {}
LawBatch::~LawBatch() { batch_in_hand = outer_; }

std::size_t LawBatch::QuestionHash::operator()(const Question& question) const {
  const auto& [x, y, z] = question.x;
  const std::hash<double> hash;
  return hash(question.speed) ^ hash(x + 0.618 * y + 0.382 * z) * 31;
}

bool LawBatch::is_provisional() { return batch_in_hand != nullptr && batch_in_hand->lacks_; }

double LawBatch::ask(const Law::ArrayFunction& law, double speed, const Site& site) {
  if (std::isnan(speed)) return speed;
  if (batch_in_hand == nullptr) {
    double m = 0;
    law({&speed, 1}, {&site, 1}, {&m, 1});
    return m;
  }
  const auto [entry, is_new] =
      batch_in_hand->answers_.try_emplace(Question{&law, speed, site.x, site.cell});
  if (entry->second.is_known) return entry->second.m;
  if (is_new) batch_in_hand->open_.push_back(&*entry);
  batch_in_hand->lacks_ = true;
  return NAN;
}

void LawBatch::call_laws() {
  while (!open_.empty()) {
    const Law::ArrayFunction* law = open_.back()->first.law;
    const auto is_of_another = [&](const auto* entry) { return entry->first.law != law; };
    const auto first = std::stable_partition(open_.begin(), open_.end(), is_of_another);
    std::vector<double> speeds;
    std::vector<Site> sites;
    for (auto entry = first; entry != open_.end(); ++entry) {
      speeds.push_back((*entry)->first.speed);
      sites.push_back({(*entry)->first.x, 0, (*entry)->first.cell});
    }
    std::vector<double> m(speeds.size());
    // The law may use another, which must then give true values.
    batch_in_hand = nullptr;
    (*law)(speeds, sites, m);
    batch_in_hand = this;
    for (auto entry = first; entry != open_.end(); ++entry)
      (*entry)->second = {m[entry - first], true};
    open_.erase(first, open_.end());
  }
}

}  // namespace fracflow::detail
