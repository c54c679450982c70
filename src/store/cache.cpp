#include "store/cache.hpp"

#include <fmt/format.h>

#include <system_error>
#include <utility>

#include "store/file.hpp"

namespace fracflow::detail {
namespace {

constexpr std::string_view entry_kind = "ffbasis ";
constexpr std::uint32_t entry_version = 1;

}  // namespace

Cache::Cache(std::filesystem::path folder, Note note)
    : folder_(std::move(folder)), note_(note ? std::move(note) : [](std::string_view) {}) {}

std::filesystem::path Cache::path_of(const Hash& key) const {
  return folder_ / (key.hex() + ".basis");
}

bool Cache::load(const Hash& key, const std::function<void(RecordReader&)>& read) const {
  std::error_code ignored;
  if (!enabled() || !std::filesystem::exists(path_of(key), ignored)) return false;
  try {
    const std::string bytes = read_file(path_of(key));
    RecordReader record(std::as_bytes(std::span(bytes)), entry_kind, entry_version);
    Hash stored;
    record.get(stored);
    if (stored != key) throw BadRecord("is stale: it was made for other data");
    read(record);
    return true;
  } catch (const BadRecord& fault) {
    note_(fmt::format("the cache entry {} {}; rebuilding it", path_of(key).string(), fault.what()));
  } catch (const std::system_error& fault) {
    note_(fmt::format("{}; rebuilding this cache entry", fault.what()));
  }
  return false;
}

void Cache::store(const Hash& key, const std::function<void(RecordWriter&)>& write) const {
  if (!enabled() || write_failed_) return;
  RecordWriter record(entry_kind, entry_version);
  record.put(key);
  write(record);
  try {
    std::filesystem::create_directories(folder_);
    AtomicFile file(path_of(key));
    file.write(std::move(record).seal());
    file.commit();
  } catch (const std::system_error& fault) {
    if (!write_failed_.exchange(true))
      note_(fmt::format("{}; going on without filling the cache", fault.what()));
  }
}

}  // namespace fracflow::detail
