#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "multistart/pool.hpp"

namespace tabopt::optimizer {

/// A short fingerprint of some text (64-bit FNV-1a, in hexadecimal).
std::string checksum(std::string_view text);

/// The whole state of a search is one pool for each number of stages, since the random numbers of a start
/// follow from the seed and the start's index. `identity` is what else determines the search.
void save_checkpoint(const std::filesystem::path& path, const std::string& identity,
                     const std::vector<Pool>& pools);

/// A disk that fills up must not cost the result. The last good checkpoint then stays, and `warnings` says so
/// once.
void save_or_warn(const std::filesystem::path& path, const std::string& identity,
                  const std::vector<Pool>& pools, std::vector<std::string>& warnings);

/// False also when there is no such file, or it cannot be read.
bool is_checkpoint_of(const std::filesystem::path& path, const std::string& identity);

inline constexpr std::size_t any_size = 0;

/// Throws InputError when the file is damaged, is of another search, or has candidates of other `sizes`.
std::vector<Pool> load_checkpoint(const std::filesystem::path& path, const std::string& identity,
                                  const std::vector<std::size_t>& sizes);

/// The same for the file's text. The path serves only in errors.
std::vector<Pool> parse_checkpoint(std::string_view text, const std::filesystem::path& path,
                                   const std::string& identity, const std::vector<std::size_t>& sizes);

}  // namespace tabopt::optimizer
