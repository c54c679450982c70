#include "subdomain/subdomain_matrix.hpp"

#include <numeric>
#include <utility>

#include "linalg/vectorised.hpp"

namespace fracflow::detail {
namespace {

/// The faces of the cell of a well's port, and then that cell's earlier ports.
std::vector<int> faces_beside_port(const Subdomain& sub, int sides, int port) {
  const int cell = sub.wells[port].cell;
  std::vector<int> faces(&sub.faces[cell * sides], &sub.faces[cell * sides] + sides);
  for (int k = port - 1; k >= 0 && sub.wells[k].cell == cell; --k)
    faces.push_back(sub.wells[k].face);
  return faces;
}

/// Columns of the right lengths, with only their diagonal filled in.
SparseLower empty_matrix(const Subdomain& sub, int sides) {
  SparseLower matrix;
  matrix.starts.assign(sub.size + 1, 1);
  matrix.starts[0] = 0;
  for (std::size_t first = 0; first < sub.faces.size(); first += sides) {
    const int* faces = &sub.faces[first];
    for (int i = 0; i < sides; ++i) {
      for (int j = 0; j < i; ++j) {
        matrix.starts[std::min(faces[i], faces[j]) + 1] +=
            std::max(faces[i], faces[j]) < sub.unknowns ? 1 : 0;
      }
    }
  }
  for (int k = 0; k < count_of(sub.wells); ++k) {
    for (const int face : faces_beside_port(sub, sides, k)) ++matrix.starts[face + 1];
  }
  matrix.starts.resize(sub.unknowns + 1);
  std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
  matrix.rows.resize(matrix.starts.back());
  matrix.values.resize(matrix.starts.back());
  for (int j = 0; j < sub.unknowns; ++j) matrix.rows[matrix.starts[j]] = j;
  return matrix;
}

class Assembler {
 public:
  Assembler(const Subdomain& sub, int sides, CellOperators& cells)
      : sub_(sub), cells_(cells), matrix_(empty_matrix(sub, sides)), last_(matrix_.starts) {}

  void add(int row, int column, double value) {
    if (row >= sub_.unknowns) return cells_.given_rows.push_back({row, column, value});
    if (column >= sub_.unknowns) return;
    if (row >= sub_.interior) cells_.port_rows.push_back({row, column, value});
    if (row == column) matrix_.values[matrix_.starts[column]] += value;
    if (row <= column) return;
    int k = ++last_[column];
    for (; matrix_.rows[k - 1] > row; --k) {
      matrix_.rows[k] = matrix_.rows[k - 1];
      matrix_.values[k] = matrix_.values[k - 1];
    }
    matrix_.rows[k] = row;
    matrix_.values[k] = value;
  }

  SparseLower finish() && { return std::move(matrix_); }

 private:
  const Subdomain& sub_;
  CellOperators& cells_;
  SparseLower matrix_;
  std::vector<int> last_;
};

/// With W = M⁻¹, w = W·1 and σ the cell's storage and links to wells, eliminating its pressure
/// leaves W − w wᵀ / (1ᵀw + σ) on its faces.
FRACFLOW_VECTORISED void add_cells(const Domain& domain, const RockModel& rock,
                                   const Subdomain& sub, double step_size, CellOperators& cells,
                                   Assembler& assembler) {
  with_shape(domain.mesh->shape, [&](auto shape) {
    constexpr int sides = info(shape).faces;
    for (int c = 0; c < count_of(sub.cells); ++c) {
      const auto [conductance, capacity, lag] =
          rock.in_step(domain, sub.cells[c], shape, step_size);
      cells.capacity[c] = capacity;
      if (lag > 0) cells.lags.push_back({c, lag});
      CellVector w{};
      double total = cells.compliance[c] + cells.capacity[c];
      for (int i = 0; i < sides; ++i) {
        for (int j = 0; j < sides; ++j) w[i] += conductance[i][j];
        total += w[i];
      }
      cells.compliance[c] = 1 / total;
      const int* faces = &sub.faces[c * sides];
      double* shares = &cells.shares[c * sides];
      for (int i = 0; i < sides; ++i) {
        shares[i] = w[i] * cells.compliance[c];
        for (int j = 0; j <= i; ++j) {
          const double value = conductance[i][j] - shares[i] * w[j];
          assembler.add(faces[i], faces[j], value);
          if (j < i) assembler.add(faces[j], faces[i], value);
        }
      }
    }
  });
}

/// A link of the conductance g is one more face of its cell, with W = g and coupled to no other.
void add_well_links(const RockModel& rock, const Subdomain& sub, int sides, CellOperators& cells,
                    Assembler& assembler) {
  for (int k = 0; k < count_of(sub.wells); ++k) {
    const auto [well, link, cell, port] = sub.wells[k];
    const double g = rock.link_conductance[well][link];
    assembler.add(port, port, g * (1 - cells.well_shares.emplace_back(g * cells.compliance[cell])));
    const std::vector<int> faces = faces_beside_port(sub, sides, k);
    for (int j = 0; j < count_of(faces); ++j) {
      const double share =
          j < sides ? cells.shares[cell * sides + j] : cells.well_shares[k - 1 - (j - sides)];
      assembler.add(port, faces[j], -g * share);
      assembler.add(faces[j], port, -g * share);
    }
  }
}

}  // namespace

SparseLower assemble_subdomain(const Domain& domain, const RockModel& rock, const Subdomain& sub,
                               double step_size, CellOperators& cells) {
  cells = {Vector(sub.faces.size()), Vector(sub.cells.size()), Vector(sub.cells.size()), {}, {}};
  // Until add_cells inverts it, `compliance` holds the wells' part of σ.
  for (const Subdomain::WellPort& port : sub.wells)
    cells.compliance[port.cell] += rock.link_conductance[port.well][port.link];
  Assembler assembler(sub, info(domain.mesh->shape).faces, cells);
  add_cells(domain, rock, sub, step_size, cells, assembler);
  add_well_links(rock, sub, info(domain.mesh->shape).faces, cells, assembler);
  return std::move(assembler).finish();
}

}  // namespace fracflow::detail
