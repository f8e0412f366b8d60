#include "multistart/checkpoint.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt::optimizer {
namespace {

using Json = nlohmann::json;

constexpr std::string_view checkpoint_format = "tabopt-checkpoint/1";
constexpr std::size_t max_bytes = std::size_t{16} << 20;

[[noreturn]] void refuse(const std::filesystem::path& path, const std::string& cause) {
  throw InputError(path.string(),
                   cause + ". The file is untouched; name another one, or remove it to start afresh");
}

std::vector<Pool> read_pools(const Json& levels) {
  std::vector<Pool> pools;
  for (const Json& level : levels) {
    Pool& pool = pools.emplace_back(Pool{{}, level.at("starts"), level.at("feasible")});
    for (const Json& member : level.at("members"))
      pool.members.push_back({member.at("score"), member.at("entries"), member.at("hits")});
  }
  return pools;
}

bool fits(const std::vector<Pool>& pools, const std::vector<std::size_t>& sizes) {
  return std::ranges::equal(pools, sizes, [](const Pool& pool, std::size_t size) {
    return size == any_size || std::ranges::all_of(pool.members, [&](const Candidate& member) {
             return member.entries.size() == size;
           });
  });
}

}  // namespace

std::string checksum(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325ULL;
  for (const unsigned char c : text) hash = (hash ^ c) * 0x100000001B3ULL;
  return fmt::format("{:016x}", hash);
}

void save_checkpoint(const std::filesystem::path& path, const std::string& identity,
                     const std::vector<Pool>& pools) {
  Json levels = Json::array();
  for (const Pool& pool : pools) {
    Json members = Json::array();
    for (const Candidate& member : pool.members) {
      members.push_back({{"score", member.score}, {"hits", member.hits}, {"entries", member.entries}});
    }
    levels.push_back({{"starts", pool.starts}, {"feasible", pool.feasible}, {"members", std::move(members)}});
  }
  const Json state = {{"search", identity}, {"levels", std::move(levels)}};
  const std::string text = state.dump();
  write_file_atomically(path, fmt::format("{{\"format\": \"{}\", \"checksum\": \"{}\",\n\"state\": {}}}\n",
                                          checkpoint_format, checksum(text), text));
}

void save_or_warn(const std::filesystem::path& path, const std::string& identity,
                  const std::vector<Pool>& pools, std::vector<std::string>& warnings) {
  const std::string lead = "the checkpoint could not always be saved, and the search went on: ";
  try {
    save_checkpoint(path, identity, pools);
  } catch (const InputError& error) {
    if (std::ranges::none_of(warnings, [&](const std::string& known) { return known.starts_with(lead); }))
      warnings.push_back(lead + error.what());
  }
}

bool is_checkpoint_of(const std::filesystem::path& path, const std::string& identity) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) &&
         read_file(path, max_bytes).find("\"search\":" + Json(identity).dump()) != std::string::npos;
}

std::vector<Pool> load_checkpoint(const std::filesystem::path& path, const std::string& identity,
                                  const std::vector<std::size_t>& sizes) {
  return parse_checkpoint(read_file(path, max_bytes), path, identity, sizes);
}

std::vector<Pool> parse_checkpoint(std::string_view text, const std::filesystem::path& path,
                                   const std::string& identity, const std::vector<std::size_t>& sizes) {
  const auto limit_depth = [&](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    if (depth > 16) refuse(path, "this is not a checkpoint: it is nested too deeply");
    return true;
  };
  try {
    const Json file = Json::parse(text, limit_depth);
    const std::string format = file.at("format");
    if (format != checkpoint_format)
      refuse(path, fmt::format("the format is {}, not '{}'", excerpt(format), checkpoint_format));
    const Json& state = file.at("state");
    if (file.at("checksum") != checksum(state.dump()))
      refuse(path, "the checkpoint is damaged: its checksum does not match");
    const std::string other = state.at("search");
    if (other != identity)
      refuse(path,
             fmt::format("the checkpoint is of another search ({}), not of this one ({})", other, identity));
    std::vector<Pool> pools = read_pools(state.at("levels"));
    if (!fits(pools, sizes)) refuse(path, "the checkpoint is damaged: its schemes have the wrong size");
    return pools;
  } catch (const Json::parse_error& error) {
    refuse(path, fmt::format("the checkpoint is damaged, or is not one: unreadable at byte {}", error.byte));
  } catch (const Json::exception&) {
    refuse(path, "the checkpoint is damaged, or is not one: a field is missing or of the wrong type");
  }
}

}  // namespace tabopt::optimizer
