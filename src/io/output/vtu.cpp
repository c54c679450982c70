#include "io/output/vtu.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "store/file.hpp"

namespace fracflow::io {
namespace {

constexpr const char* byte_order =
    std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian";

/// Arrays that follow the XML, each after its length.
class Appendix {
 public:
  template <class T>
  std::string add(std::string_view name, std::span<const T> values) {
    constexpr bool is_point = std::is_same_v<T, Point>;
    const char* type = is_point || std::is_same_v<T, double> ? "Float64"
                       : sizeof(T) == 4                      ? "Int32"
                                                             : "UInt8";
    std::string tag =
        fmt::format("<DataArray type=\"{}\" Name=\"{}\"{} format=\"appended\" offset=\"{}\"/>\n",
                    type, name, is_point ? " NumberOfComponents=\"3\"" : "", offset_);
    arrays_.push_back(std::as_bytes(values));
    offset_ += sizeof(std::uint64_t) + values.size_bytes();
    return tag;
  }

  void write(detail::AtomicFile& file) const {
    file.write("<AppendedData encoding=\"raw\">\n_");
    for (const std::span<const std::byte> bytes : arrays_) {
      const std::uint64_t length = bytes.size();
      file.write(std::as_bytes(std::span(&length, 1)));
      file.write(bytes);
    }
    file.write("\n</AppendedData>\n");
  }

 private:
  std::vector<std::span<const std::byte>> arrays_;
  std::size_t offset_ = 0;
};

}  // namespace

VtuWriter::VtuWriter(const Solution& solution, Medium medium, const Frame& frame)
    : medium_(medium),
      frame_(frame),
      mesh_(medium == Medium::rock ? solution.mesh() : solution.fracture_mesh()),
      regions_(mesh_.regions) {
  constexpr std::array<std::uint8_t, 6> vtk_types{1, 3, 5, 9, 10, 12};
  if (frame.axes != Frame().axes || frame.level != 0) {
    for (const Point& x : mesh_.nodes) moved_nodes_.push_back(frame.to_user(x));
  }
  offsets_.resize(mesh_.cell_count());
  std::ranges::generate(
      offsets_, [end = 0, nodes = nodes_per_cell(mesh_.shape)]() mutable { return end += nodes; });
  types_.assign(mesh_.cell_count(), vtk_types[static_cast<int>(mesh_.shape)]);
  regions_.resize(mesh_.cell_count());
  const std::span<const int> subdomains =
      medium == Medium::rock ? solution.subdomain() : solution.fracture_subdomain();
  subdomains_.assign(subdomains.begin(), subdomains.end());
}

void VtuWriter::write(const std::filesystem::path& path, const Solution& solution) const {
  const bool rock = medium_ == Medium::rock;
  std::span<const Point> velocity = rock ? solution.velocity() : solution.fracture_flow();
  std::vector<Point> turned;
  if (frame_.axes != Frame().axes) {
    for (const Point& v : velocity) turned.push_back(frame_.vector_to_user(v));
    velocity = turned;
  }
  Appendix appendix;
  // The data lie in the reverse order of their tags; otherwise meshio 7 can mix up their offsets.
  std::string xml = "</CellData>\n</Piece>\n</UnstructuredGrid>\n";
  if (!rock) xml.insert(0, appendix.add("inertia", solution.fracture_inertia()));
  xml.insert(0, appendix.add<int>("subdomain", subdomains_));
  xml.insert(0, appendix.add<int>("region", regions_));
  xml.insert(0, appendix.add("velocity", velocity));
  xml.insert(0,
             appendix.add("pressure", rock ? solution.pressure() : solution.fracture_pressure()));
  xml.insert(0, "</Cells>\n<CellData Scalars=\"pressure\" Vectors=\"velocity\">\n");
  xml.insert(0, appendix.add<std::uint8_t>("types", types_));
  xml.insert(0, appendix.add<int>("offsets", offsets_));
  xml.insert(0, appendix.add<int>("connectivity", mesh_.cells));
  xml.insert(0, "</Points>\n<Cells>\n");
  xml.insert(0, appendix.add<Point>("Points", moved_nodes_.empty() ? mesh_.nodes : moved_nodes_));
  xml.insert(
      0, fmt::format(
             "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
             "byte_order=\"{}\" header_type=\"UInt64\">\n"
             "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
             byte_order, mesh_.nodes.size(), mesh_.cell_count()));

  detail::AtomicFile file(path);
  file.write(xml);
  appendix.write(file);
  file.write("</VTKFile>\n");
  file.commit();
}

std::string vtu_name(Medium medium, int step) {
  return fmt::format("{}_{:06}.vtu", medium == Medium::rock ? "rock" : "fractures", step);
}

std::string pvd_text(const std::vector<WrittenStep>& steps, bool with_fractures) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
  for (const auto [step, time] : steps) {
    for (int part = 0; part < (with_fractures ? 2 : 1); ++part) {
      text += fmt::format("<DataSet timestep=\"{}\" part=\"{}\" name=\"{}\" file=\"{}\"/>\n", time,
                          part, part == 0 ? "rock" : "fractures",
                          vtu_name(static_cast<Medium>(part), static_cast<int>(step)));
    }
  }
  return text + "</Collection>\n</VTKFile>\n";
}

}  // namespace fracflow::io
