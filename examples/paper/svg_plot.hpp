#pragma once

/// Just enough SVG for the figures in docs/.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace paper {

struct Xy {
  double x;
  double y;
};

struct Axis {
  std::string label;
  double low;
  double high;
  double tick;

  /// With round ends that hold the range.
  static Axis around(std::string label, double low, double high) {
    const double decade = std::pow(10, std::floor(std::log10((high - low) / 2)));
    const double tick = decade * ((high - low) / decade > 14  ? 5
                                  : (high - low) / decade > 7 ? 2
                                                              : 1);
    return {std::move(label), std::floor(low / tick) * tick, std::ceil(high / tick) * tick, tick};
  }
};

class SvgPlot {
 public:
  static constexpr std::array colours{"#1f6feb", "#e8710a", "#1a7f4b", "#c2338b", "#7a52cc"};

  SvgPlot(const std::string& title, Axis x, Axis y) : x_(std::move(x)), y_(std::move(y)) {
    add_text(70, 20, "start", title);
    add_text(320, 352, "middle", x_.label);
    body_ += fmt::format(
        "<text transform='translate(14 175) rotate(-90)' text-anchor='middle'>{}</text>\n",
        y_.label);
    for (int k = static_cast<int>(std::ceil(x_.low / x_.tick - 1e-9));
         k * x_.tick <= x_.high + 1e-9 * x_.tick; ++k) {
      add_text(across(k * x_.tick), 333, "middle", fmt::format("{:.6g}", k * x_.tick));
    }
    for (int k = static_cast<int>(std::ceil(y_.low / y_.tick - 1e-9));
         k * y_.tick <= y_.high + 1e-9 * y_.tick; ++k) {
      body_ += fmt::format("<path d='M70 {:.1f}h500' stroke='#e5e9ee'/>\n", up(k * y_.tick));
      add_text(64, up(k * y_.tick) + 4, "end", fmt::format("{:.7g}", k * y_.tick));
    }
  }

  void add_curve(const std::string& name, const std::vector<Xy>& points) {
    std::string path;
    for (const auto [x, y] : points) {
      if (std::isfinite(y)) path += fmt::format("{:.1f},{:.1f} ", across(x), up(y));
    }
    const char* colour = colours[curves_ % colours.size()];
    body_ += fmt::format("<polyline points='{}' fill='none' stroke='{}' stroke-width='1.6'/>\n",
                         path, colour);
    add_text(380 + 100 * curves_++, 20, "start", name, colour);
  }

  void add_box(Xy low, Xy high, std::string_view colour) {
    body_ += fmt::format("<rect x='{:.2f}' y='{:.1f}' width='{:.2f}' height='{:.1f}' fill='{}'/>\n",
                         across(low.x), up(high.y), across(high.x) - across(low.x),
                         up(low.y) - up(high.y), colour);
  }

  /// Darker for more iterations; NaN is a run that did not converge.
  void add_tile(Xy at, Xy size, double count) {
    const double depth =
        std::isnan(count) ? 0 : std::clamp(std::log(count / 6) / std::log(12.0), 0.0, 1.0);
    add_box({at.x - size.x / 2, at.y - size.y / 2}, {at.x + size.x / 2, at.y + size.y / 2},
            std::isnan(count) ? "#f3d3d0"
                              : fmt::format("rgb({:.0f},{:.0f},{:.0f})", 240 - 220 * depth,
                                            248 - 180 * depth, 255 - 110 * depth));
    add_text(across(at.x), up(at.y) + 4, "middle",
             std::isnan(count) ? "–" : fmt::format("{:.0f}", count),
             depth > 0.55 ? "#fff" : "#1c2430");
  }

  void add_text(double x, double y, const char* anchor, const std::string& text,
                const char* colour = "#1c2430") {
    body_ += fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}' fill='{}'>{}</text>\n", x, y,
                         anchor, colour, text);
  }

  void save(const std::filesystem::path& file) const {
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file) << "<svg xmlns='http://www.w3.org/2000/svg' width='590' height='360' "
                           "font-family='sans-serif' font-size='12'>\n"
                        << "<rect width='590' height='360' fill='#fff'/>\n"
                        << body_ << "</svg>\n";
  }

 private:
  [[nodiscard]] double across(double x) const {
    return 70 + 500 * (x - x_.low) / (x_.high - x_.low);
  }
  [[nodiscard]] double up(double y) const { return 315 - 280 * (y - y_.low) / (y_.high - y_.low); }

  Axis x_;
  Axis y_;
  std::string body_;
  int curves_ = 0;
};

}  // namespace paper
