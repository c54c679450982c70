#include "formats/vtu.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "store/file.hpp"

namespace fracflow::detail {
namespace {

constexpr const char* byte_order =
    std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian";

using SinglePoint = std::array<float, 3>;

template <class T>
constexpr const char* vtk_type() {
  if (std::is_same_v<T, SinglePoint>) return "Float32";
  if (!std::is_integral_v<T>) return "Float64";
  return sizeof(T) == 4 ? "Int32" : sizeof(T) == 2 ? "UInt16" : "UInt8";
}

/// Arrays that follow the XML, each after its length.
class Appendix {
 public:
  template <class T>
  std::string add(std::string_view name, std::span<const T> values) {
    constexpr bool is_point = std::is_class_v<T>;
    constexpr const char* type = vtk_type<T>();
    std::string tag =
        fmt::format("<DataArray type=\"{}\" Name=\"{}\"{} format=\"appended\" offset=\"{}\"/>\n",
                    type, name, is_point ? " NumberOfComponents=\"3\"" : "", offset_);
    arrays_.push_back(std::as_bytes(values));
    offset_ += sizeof(std::uint64_t) + values.size_bytes();
    return tag;
  }

  std::string add(std::string_view name, const VtuWriter::Labels& labels) {
    return labels.wide.empty() ? add<std::uint16_t>(name, labels.narrow)
                               : add<int>(name, labels.wide);
  }

  void write(AtomicFile& file) const {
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

VtuWriter::Labels::Labels(std::span<const int> values) : narrow(values.begin(), values.end()) {
  if (std::ranges::equal(values, narrow)) return;
  narrow.clear();
  wide.assign(values.begin(), values.end());
}

VtuWriter::VtuWriter(const Solution& solution, Medium medium, const Frame& frame)
    : medium_(medium),
      frame_(frame),
      mesh_(medium == Medium::rock ? solution.mesh() : solution.fracture_mesh()),
      regions_(mesh_.regions.empty() ? std::vector<int>(mesh_.cell_count()) : mesh_.regions),
      subdomains_(medium == Medium::rock ? solution.subdomain() : solution.fracture_subdomain()) {
  constexpr std::array<std::uint8_t, 6> vtk_types{1, 3, 5, 9, 10, 12};
  if (frame.axes != Frame().axes || frame.level != 0) {
    for (const Point& x : mesh_.nodes) moved_nodes_.push_back(frame.to_user(x));
  }
  offsets_.resize(mesh_.cell_count());
  std::ranges::generate(
      offsets_, [end = 0, nodes = nodes_per_cell(mesh_.shape)]() mutable { return end += nodes; });
  types_.assign(mesh_.cell_count(), vtk_types[static_cast<int>(mesh_.shape)]);
}

void VtuWriter::write(const std::filesystem::path& path, const Solution& solution) {
  const bool rock = medium_ == Medium::rock;
  // The rock's velocity would be the largest array by far, and is there to be looked at.
  velocity_.clear();
  for (const Point& v : rock ? solution.velocity() : std::span<const Point>()) {
    SinglePoint& single = velocity_.emplace_back();
    for (int a = 0; a < 3; ++a) single[frame_.axes[a]] = static_cast<float>(v[a]);
  }
  std::vector<Point> flow;
  for (const Point& v : rock ? std::span<const Point>() : solution.fracture_flow())
    flow.push_back(frame_.vector_to_user(v));
  Appendix appendix;
  // The data lie in the reverse order of their tags; otherwise meshio 7 can mix up their offsets.
  std::string xml = "</CellData>\n</Piece>\n</UnstructuredGrid>\n";
  if (!rock) xml.insert(0, appendix.add("inertia", solution.fracture_inertia()));
  xml.insert(0, appendix.add("subdomain", subdomains_));
  xml.insert(0, appendix.add("region", regions_));
  xml.insert(0, rock ? appendix.add<SinglePoint>("velocity", velocity_)
                     : appendix.add<Point>("velocity", flow));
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
