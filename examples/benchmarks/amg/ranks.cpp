#include "ranks.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <thread>

#include "ordering.hpp"

namespace benchmark {
namespace {

/// Both triangles, with one entry at each place.
Rows whole_matrix(const LinearSolver::Entries& entries, const std::vector<int>& row_of) {
  std::vector<int> room(row_of.size() + 1);
  entries([&](int i, int j, double /*value*/) {
    ++room[row_of[i]];
    if (i != j) ++room[row_of[j]];
  });
  std::exclusive_scan(room.begin(), room.end(), room.begin(), 0);
  Rows rows{0, std::vector<int>(row_of.size()), std::vector<int>(room.back()),
            std::vector<double>(room.back())};
  const auto add = [&](int row, int column, double value) {
    int k = room[row];
    const int end = k + rows.lengths[row];
    while (k < end && rows.columns[k] != column) ++k;
    if (k == end) ++rows.lengths[row];
    rows.columns[k] = column;
    rows.values[k] += value;
  };
  entries([&](int i, int j, double value) {
    add(row_of[i], row_of[j], value);
    if (i != j) add(row_of[j], row_of[i], value);
  });
  int kept = 0;
  for (std::size_t row = 0; row < row_of.size(); ++row) {
    for (int k = room[row]; k < room[row] + rows.lengths[row]; ++k, ++kept) {
      rows.columns[kept] = rows.columns[k];
      rows.values[kept] = rows.values[k];
    }
  }
  rows.columns.resize(kept);
  rows.values.resize(kept);
  return rows;
}

/// Gives the other ranks their `counts` of rank 0's values. Its own are the first, and stay.
template <class T>
void deal(std::vector<T>& values, const std::vector<int>& counts, int rank) {
  std::vector<int> starts(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  if (rank > 0) values.resize(counts[rank]);
  MPI_Datatype type = std::is_integral_v<T> ? MPI_INT : MPI_DOUBLE;
  MPI_Scatterv(values.data(), counts.data(), starts.data(), type,
               rank == 0 ? MPI_IN_PLACE : values.data(), counts[rank], type, 0, MPI_COMM_WORLD);
}

}  // namespace

Ranks::Ranks(Tuning tuning, double cap_seconds)
    : tuning_(std::move(tuning)), deadline_(MPI_Wtime() + cap_seconds) {
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  counts_.resize(ranks);
}

void Ranks::divide(int size) {
  starts_.assign(1, 0);
  for (int& count : counts_) {
    starts_.push_back(static_cast<int>(size * std::ssize(starts_) / std::ssize(counts_)));
    count = starts_.back() - starts_.end()[-2];
  }
}

void Ranks::place_unknowns(const std::vector<fracflow::Point>& positions) {
  divide(static_cast<int>(positions.size()));
  row_of_ = local_order(positions, starts_);
}

void Ranks::set_matrix(int size, const Entries& entries) {
  multigrid_.reset();
  Rows whole = whole_matrix(entries, row_of_);
  pass({Order::Kind::set_up, size});
  set_up_together(std::move(whole));
}

bool Ranks::solve(std::vector<double>& x, Accuracy accuracy) {
  x_.resize(x.size());
  for (std::size_t u = 0; u < x.size(); ++u) x_[row_of_[u]] = x[u];
  const double tolerance =
      tuning_.at(accuracy == Accuracy::rough ? "rough-tolerance" : "full-tolerance");
  pass({Order::Kind::solve, 0, tolerance});
  const bool converged = solve_together(tolerance);
  for (std::size_t u = 0; u < x.size(); ++u) x[u] = x_[row_of_[u]];
  return converged;
}

void Ranks::finish(Measurement& found) {
  pass({});
  found.gigabytes = total_gigabytes();
  found.solver_seconds = solver_seconds_;
  found.inner_iterations = iterations_;
}

void Ranks::serve() {
  for (Order order; (order = pass({})).kind != Order::Kind::finish;) {
    if (order.kind == Order::Kind::solve) {
      solve_together(order.tolerance);
    } else {
      multigrid_.reset();
      divide(order.size);
      set_up_together({});
    }
  }
  total_gigabytes();
}

Ranks::Order Ranks::pass(Order order) {
  MPI_Request request{};
  MPI_Ibcast(&order, sizeof order, MPI_BYTE, 0, MPI_COMM_WORLD, &request);
  // A rank that spun here would slow rank 0 on a core that they share.
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  return order;
}

void Ranks::set_up_together(Rows whole) {
  std::vector<int> entries(counts_.size());
  for (std::size_t r = 0; r < entries.size() && rank_ == 0; ++r)
    entries[r] =
        std::reduce(whole.lengths.begin() + starts_[r], whole.lengths.begin() + starts_[r + 1]);
  MPI_Bcast(entries.data(), static_cast<int>(entries.size()), MPI_INT, 0, MPI_COMM_WORLD);
  deal(whole.lengths, counts_, rank_);
  deal(whole.columns, entries, rank_);
  deal(whole.values, entries, rank_);
  whole.first = starts_[rank_];
  whole.lengths.resize(counts_[rank_]);
  const double start = MPI_Wtime();
  multigrid_.emplace(std::move(whole), tuning_);
  solver_seconds_ += MPI_Wtime() - start;
}

bool Ranks::solve_together(double tolerance) {
  deal(x_, counts_, rank_);
  const double start = MPI_Wtime();
  const Multigrid::Outcome outcome = multigrid_->solve(
      std::span(x_).first(counts_[rank_]), tolerance, rank_ == 0 ? deadline_ - start : HUGE_VAL);
  solver_seconds_ += MPI_Wtime() - start;
  iterations_ += outcome.iterations;
  MPI_Gatherv(rank_ == 0 ? MPI_IN_PLACE : x_.data(), counts_[rank_], MPI_DOUBLE, x_.data(),
              counts_.data(), starts_.data(), MPI_DOUBLE, 0, MPI_COMM_WORLD);
  return outcome.converged;
}

double Ranks::total_gigabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  double gigabytes = static_cast<double>(usage.ru_maxrss) * 1024 / 1e9;
  MPI_Allreduce(MPI_IN_PLACE, &gigabytes, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return gigabytes;
}

}  // namespace benchmark
