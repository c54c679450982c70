#include "formats/decode.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <system_error>

#include "formats/place.hpp"
#include "store/file.hpp"

namespace fracflow::detail {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open("UTF-8", encoding),
                                                          iconv_close);
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter.get(), &in, &in_left, &out, &out_left);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// From its byte-order mark, or from the zero bytes that ASCII has in it.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 256);
  for (std::size_t k = 0; k < sample; ++k) zeros[k % 2] += bytes[k] == '\0' ? 1 : 0;
  if (zeros[1] > sample / 4 && zeros[0] == 0) return "UTF-16LE";
  if (zeros[0] > sample / 4 && zeros[1] == 0) return "UTF-16BE";
  return nullptr;
}

void normalise(std::string& text) {
  // Line ends; no-break spaces, the minus sign and byte-order marks; the end-of-file mark of DOS.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 8> replacements{
      {{"\r\r\n", "\n"},
       {"\r\n", "\n"},
       {"\r", "\n"},
       {"\u00a0", " "},
       {"\u202f", " "},
       {"\u2212", "-"},
       {"\ufeff", ""},
       {"\x1a", ""}}};
  std::size_t kept = 0;
  for (std::size_t k = 0; k < text.size();) {
    const std::string_view rest = std::string_view(text).substr(k);
    const auto* found = rest[0] >= ' ' && rest[0] <= '~'
                            ? replacements.end()
                            : std::ranges::find_if(replacements, [&](const auto& pair) {
                                return rest.starts_with(pair.first);
                              });
    if (found == replacements.end()) {
      text[kept++] = text[k++];
      continue;
    }
    for (const char c : found->second) text[kept++] = c;
    k += found->first.size();
  }
  text.resize(kept);
}

}  // namespace

std::string read_input(const std::filesystem::path& file, std::uintmax_t most_bytes) {
  try {
    const std::uintmax_t size = std::filesystem::file_size(file);
    if (size > most_bytes) {
      fail_at(file.string(), 0,
              fmt::format("the file has {} MiB, and the limit for its kind is {} MiB; check that "
                          "it is the right file",
                          size >> 20, most_bytes >> 20));
    }
    return read_file(file);
  } catch (const std::system_error& fault) {
    fail_at(file.string(), 0,
            fmt::format("cannot read the file ({}); check its path", fault.code().message()));
  }
}

std::string decode_text(std::string bytes, std::string_view file, Notes& notes) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\x1f\x8b") ||
      bytes.starts_with("\xd0\xcf\x11\xe0")) {
    fail_at(
        file, 0,
        "this is a spreadsheet or a compressed file; unpack it, or save it as plain text or CSV");
  }
  const char* wide = wide_encoding(bytes);
  if (wide != nullptr || std::ranges::any_of(bytes, [](char c) { return (c & 0x80) != 0; })) {
    std::optional<std::string> text = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
    if (!text && wide == nullptr) {
      text = to_utf8(bytes, "WINDOWS-1252");
      notes.emplace_back(
          Note::Kind::remark,
          fmt::format(
              "{}: not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8",
              file),
          Place{std::string(file)});
    }
    if (!text)
      fail_at(file, 0,
              fmt::format("the text is not valid {}; save it as UTF-8",
                          wide != nullptr ? wide : "UTF-8"));
    bytes = std::move(*text);
  }
  normalise(bytes);
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    fail_at(file, 1 + std::count(bytes.data(), bytes.data() + zero, '\n'),
            "the file has a zero byte, so it is not text, or is damaged; save it again as UTF-8");
  }
  return bytes;
}

}  // namespace fracflow::detail
