#include "subdomain/split_basis.hpp"

#include <numeric>

#include "linalg/sparse_schur.hpp"
#include "store/record.hpp"

namespace fracflow::detail {

void add_basis(const Subdomain& sub, const CellOperators& cells, const Factor& interior,
               std::span<const Subdomain::Projection> projection, FrontMatrix& matrix) {
  std::vector<int> starts(sub.port_count() + 1);
  for (const Subdomain::Projection& entry : projection) ++starts[entry.face - sub.interior + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const auto entries_of = [&](int face) {
    const int port = face - sub.interior;
    return projection.subspan(starts[port], starts[port + 1] - starts[port]);
  };
  std::vector<SparseEntry> coupling;
  coupling.reserve(2 * cells.port_rows.size());
  for (const auto [row, column, value] : cells.port_rows) {
    for (const Subdomain::Projection& a : entries_of(row)) {
      if (column < sub.interior) {
        coupling.push_back({column, a.position, a.weight * value});
        continue;
      }
      for (const Subdomain::Projection& b : entries_of(column)) {
        if (a.position >= b.position)
          matrix.at(a.position, b.position) += a.weight * value * b.weight;
      }
    }
  }
  subtract_condensed(interior, sub.interior, coupling, matrix);
}

bool SplitBasis::build(const Subdomain& sub, const CellOperators& cells, const Factor& interior,
                       const CoarseSpace& space, int block) {
  FrontMatrix basis(space.blocks[block].size(), space.blocks[block].fine);
  add_basis(sub, cells, interior, space.projection(block, sub), basis);
  on_facets.clear();
  int first = 0;
  for (const int facet : space.blocks[block].facets) {
    const int size = space.facets[facet].fine();
    Vector& values = on_facets.emplace_back();
    values.reserve(size * (size + 1) / 2);
    for (int j = 0; j < size; ++j)
      std::copy_n(&basis.at(first + j, first + j), size - j, std::back_inserter(values));
    first += size;
  }
  return std::move(basis).eliminate_into(fine, coarse);
}

std::size_t SplitBasis::bytes() const {
  std::size_t sum = fine.bytes() + coarse.bytes();
  for (const Vector& values : on_facets) sum += values.size() * sizeof(double);
  return sum;
}

void SplitBasis::write(RecordWriter& record) const {
  fine.write(record);
  coarse.write(record);
  record.put(on_facets);
}

SplitBasis SplitBasis::read(RecordReader& record, const CoarseSpace& space, int block) {
  const CoarseBlock& own = space.blocks[block];
  SplitBasis basis{RoundedFactor::read(record, own.size(), own.fine),
                   LowerMatrix::read(record, count_of(own.coarse)),
                   {}};
  record.get(basis.on_facets);
  const auto fits = [&](const Vector& values, int facet) {
    return count_of(values) == space.facets[facet].fine() * (space.facets[facet].fine() + 1) / 2;
  };
  if (!std::ranges::equal(basis.on_facets, own.facets, fits)) throw BadRecord("has another size");
  return basis;
}

}  // namespace fracflow::detail
