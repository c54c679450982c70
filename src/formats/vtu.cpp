#include "formats/vtu.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "store/file.hpp"

namespace fracflow::detail {
namespace {

constexpr const char* byte_order =
    std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian";

/// Arrays that follow the XML.
class Appendix {
 public:
  /// Scalar fields are packed into `scalars`, whose memory serves step after step.
  explicit Appendix(std::map<std::string, VtuArray>& scalars) : scalars_(scalars) {}

  /// Each returns the array's tag.
  std::string add(std::string_view name, const VtuArray& array) {
    arrays_.push_back(&array);
    return array.tag(name, std::exchange(offset_, offset_ + array.size_in_file()));
  }

  std::string add(const std::string& name, std::span<const double> field) {
    VtuArray& array = scalars_.try_emplace(name, VtuArray::Packing::stored).first->second;
    array.assign(field);
    return add(name, array);
  }

  void write(AtomicFile& file) const {
    file.write("<AppendedData encoding=\"raw\">\n_");
    for (const VtuArray* array : arrays_) array->write(file);
    file.write("\n</AppendedData>\n");
  }

 private:
  std::map<std::string, VtuArray>& scalars_;
  std::vector<const VtuArray*> arrays_;
  std::size_t offset_ = 0;
};

/// In two bytes each, if they fit.
void assign_labels(VtuArray& array, std::span<const int> labels) {
  if (!std::ranges::all_of(labels, std::in_range<std::uint16_t, int>)) return array.assign(labels);
  array.generate(labels.size(),
                 [&](std::size_t k) { return static_cast<std::uint16_t>(labels[k]); });
}

}  // namespace

VtuWriter::VtuWriter(const Solution& solution, Medium medium, const Frame& frame)
    : medium_(medium), frame_(frame) {
  constexpr std::array<std::uint8_t, 6> vtk_types{1, 3, 5, 9, 10, 12};
  const Mesh& mesh = medium == Medium::rock ? solution.mesh() : solution.fracture_mesh();
  node_count_ = mesh.nodes.size();
  cell_count_ = mesh.cell_count();
  if (frame.axes == Frame().axes && frame.level == 0) {
    nodes_.assign<Point>(mesh.nodes);
  } else {
    nodes_.generate(node_count_, [&](std::size_t k) { return frame.to_user(mesh.nodes[k]); });
  }
  cells_.assign<int>(mesh.cells);
  offsets_.generate(cell_count_, [corners = nodes_per_cell(mesh.shape)](std::size_t k) {
    return static_cast<int>(k + 1) * corners;
  });
  types_.generate(cell_count_,
                  [type = vtk_types[static_cast<int>(mesh.shape)]](std::size_t) { return type; });
  assign_labels(regions_, mesh.regions.empty() ? std::vector<int>(cell_count_) : mesh.regions);
  assign_labels(subdomains_,
                medium == Medium::rock ? solution.subdomain() : solution.fracture_subdomain());
}

void VtuWriter::write(const std::filesystem::path& path, const Solution& solution) {
  const bool rock = medium_ == Medium::rock;
  const std::span<const Point> flow = rock ? solution.velocity() : solution.fracture_flow();
  if (rock) {
    // This would be the largest array by far, and is there to be looked at.
    std::array<int, 3> from{};
    for (int a = 0; a < 3; ++a) from[frame_.axes[a]] = a;
    velocity_.generate(flow.size(), [=](std::size_t k) {
      const auto single = [&](int a) { return static_cast<float>(flow[k][from[a]]); };
      return std::array{single(0), single(1), single(2)};
    });
  } else {
    velocity_.generate(flow.size(), [&](std::size_t k) { return frame_.vector_to_user(flow[k]); });
  }
  Appendix appendix(scalars_);
  // The data lie in the reverse order of their tags; otherwise meshio 7 can mix up their offsets.
  std::string xml = "</CellData>\n</Piece>\n</UnstructuredGrid>\n";
  if (solution.report().heat)
    xml.insert(0, appendix.add("temperature", solution.temperature(medium_)));
  if (solution.report().tracer)
    xml.insert(0, appendix.add("concentration", solution.concentration(medium_)));
  if (!rock) xml.insert(0, appendix.add("inertia", solution.fracture_inertia()));
  xml.insert(0, appendix.add("subdomain", subdomains_));
  xml.insert(0, appendix.add("region", regions_));
  xml.insert(0, appendix.add("velocity", velocity_));
  xml.insert(0,
             appendix.add("pressure", rock ? solution.pressure() : solution.fracture_pressure()));
  xml.insert(0, "</Cells>\n<CellData Scalars=\"pressure\" Vectors=\"velocity\">\n");
  xml.insert(0, appendix.add("types", types_));
  xml.insert(0, appendix.add("offsets", offsets_));
  xml.insert(0, appendix.add("connectivity", cells_));
  xml.insert(0, "</Points>\n<Cells>\n");
  xml.insert(0, appendix.add("Points", nodes_));
  xml.insert(
      0, fmt::format(
             "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
             "byte_order=\"{}\" header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n"
             "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
             byte_order, node_count_, cell_count_));

  AtomicFile file(path);
  file.write(xml);
  appendix.write(file);
  file.write("</VTKFile>\n");
  file.commit();
}

std::string vtu_name(Medium medium, int step) {
  return fmt::format("{}_{}{:06}.vtu", medium == Medium::rock ? "rock" : "fractures",
                     step < 0 ? "at_" : "", std::abs(step));
}

std::string pvd_text(const std::vector<WrittenStep>& steps, const std::vector<Medium>& media) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
  for (const auto [step, time] : steps) {
    for (int part = 0; part < std::ssize(media); ++part) {
      text += fmt::format("<DataSet timestep=\"{}\" part=\"{}\" name=\"{}\" file=\"{}\"/>\n", time,
                          part, media[part] == Medium::rock ? "rock" : "fractures",
                          vtu_name(media[part], static_cast<int>(step)));
    }
  }
  return text + "</Collection>\n</VTKFile>\n";
}

}  // namespace fracflow::detail
