#pragma once

/// The iterations in each time step that Ahmed, Fumagalli, Budiša, Keilegavlen, Nordbotten and Radu
/// report for arXiv:1906.05831, as their result files have them.

#include <string>
#include <vector>

#include "examples/paper/paper_case.hpp"

namespace paper {

struct Row {
  std::string name;
  Case setup;
  std::vector<int> moldd;
  std::vector<int> itldd;
  double L_u = 1;
  double L_p = 1e3;
};

inline std::vector<Row> published_rows() {
  const std::vector<int> moldd{17, 9, 8, 7, 7};
  const std::vector<int> itldd{17, 11, 10, 9, 8};
  const auto mortar = [](int cells, const std::vector<int>& counts) {
    return Row{"mortar grid of " + std::to_string(cells) + " cells",
               {.n = 32, .transmissivity = 1e-4, .exchange = 1, .fracture_cells = cells},
               {3, 3, 3, 3, 2},
               counts,
               1,
               200};
  };
  const Case inertial{.law = forchheimer(50)};
  return {
      {"h = 1/2", {.n = 2}, {17, 8, 7, 7, 6}, {17, 12, 11, 10, 9}},
      {"h = 1/8", {}, moldd, itldd},
      {"h = 1/32", {.n = 32}, moldd, itldd},
      {"4 steps", {.steps = 4}, {17, 9, 8, 7}, {17, 11, 10, 9}},
      {"8 steps", {.steps = 8}, {17, 10, 9, 8, 8, 7, 6, 6}, {17, 10, 9, 9, 8, 8, 7, 6}},
      {"16 steps",
       {.steps = 16},
       {16, 10, 9, 9, 9, 8, 8, 8, 7, 7, 7, 6, 6, 6, 5, 5},
       {16, 10, 9, 9, 8, 8, 8, 7, 7, 7, 6, 6, 6, 5, 5, 5}},
      {"beta = 0.1", {.law = forchheimer(0.1)}, moldd, itldd},
      {"beta = 100", {.law = forchheimer(100)}, {9, 8, 7, 6, 5}, {14, 10, 9, 9, 8}},
      {"alpha = 1e2", {.exchange = 1e2}, moldd, {17, 11, 10, 9, 9}},
      {"alpha = 1e6", {.exchange = 1e6}, moldd, itldd},
      {"alpha = 1e8", {.exchange = 1e8}, moldd, itldd},
      mortar(8, {11, 10, 10, 9, 9}),
      mortar(16, {11, 10, 10, 9, 9}),
      mortar(32, {11, 10, 10, 9, 9}),
      mortar(64, {18, 15, 15, 15, 14}),
      {"Cross", {.law = cross(1, 1, 1.5)}, {5, 5, 4, 4, 4}, {10, 9, 8, 8, 7}},
      {"Cross, omega = 0.1", {.law = cross(0.1, 1, 1.5)}, {15, 9, 8, 7, 6}, {15, 11, 10, 9, 8}},
      {"Cross, omega = 2.5",
       {.law = cross(2.5, 1, 1.5)},
       {30, 19, 16, 12, 10},
       {30, 19, 16, 14, 12}},
      {"Cross, c = 10", {.law = cross(1, 10, 1.5)}, {10, 8, 7, 6, 5}, {11, 9, 9, 8, 7}},
      {"Cross, c = 100", {.law = cross(1, 100, 1.5)}, {16, 9, 8, 7, 7}, {16, 11, 10, 9, 8}},
      {"Cross, r = 1", {.law = cross(1, 1, 1)}, {4, 3, 3, 3, 3}, {10, 9, 9, 8, 7}},
      {"Cross, r = 4.5", {.law = cross(1, 1, 4.5)}, moldd, itldd},
      {"beta = 50, L_u = 0.15", inertial, {21, 16, 13, 10, 8}, {28, 17, 14, 11, 9}, 0.15},
      {"beta = 50, L_u = 0.3", inertial, {13, 11, 9, 7, 6}, {18, 12, 10, 8, 8}, 0.3},
      {"beta = 50, L_u = 0.75", inertial, {7, 5, 5, 4, 4}, {10, 9, 8, 8, 7}, 0.75},
      {"beta = 50, L_u = 1.5", inertial, {12, 9, 8, 6, 6}, {12, 10, 9, 8, 7}, 1.5},
      {"beta = 50, L_u = 2.4", inertial, {18, 13, 11, 9, 8}, {18, 13, 11, 10, 9}, 2.4},
  };
}

}  // namespace paper
